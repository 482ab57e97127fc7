(() => {
  const baseUrl = {{ resources.base_url | tojson }};

  // A closing page asks for its kernel to be ended. Without this cookie the server refuses.
  if (!/\b_xsrf=/.test(document.cookie)) {
    const token = crypto.getRandomValues(new BigUint64Array(2)).join("");
    document.cookie = `_xsrf=${token}; SameSite=Lax; path=${baseUrl}`;
  }

  // anywidget gives up on a widget whose script takes 2 s to load, as it can on a busy computer.
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  AbortSignal.timeout = (milliseconds) => timeout(Math.max(milliseconds, 300000));

  addEventListener("DOMContentLoaded", () => {
    document.getElementById("rendered_cells")?.setAttribute("role", "main");

    // Without its kernel a page looks as before, and its sliders do nothing. Say so.
    const { kernelId } = JSON.parse(document.getElementById("jupyter-config-data").textContent);
    const notice = document.createElement("p");
    notice.id = "eegkit-lost";
    notice.setAttribute("role", "alert");
    document.body.append(notice);
    const check = async () => {
      const url = `${baseUrl}api/kernels/${kernelId}?no_track_activity=1`;
      const reply = await fetch(url).catch(() => {});
      notice.textContent = reply?.ok ? "" : "This page has lost its connection. Reload it to go on.";
    };
    setInterval(check, 20000);
    addEventListener("focus", check);
  });
})();
