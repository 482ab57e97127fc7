// ipywidgets has no way to set alt or aria-label, so they are set from here.
function describe(panel, model) {
  for (const image of panel.querySelectorAll("img.eegkit-picture")) image.alt = model.get("alt");
  for (const slider of panel.querySelectorAll(".widget-slider")) {
    const name = slider.querySelector(".widget-label")?.textContent ?? "";
    for (const part of slider.querySelectorAll(".noUi-handle, .widget-readout")) {
      part.setAttribute("aria-label", name);
    }
    slider.querySelector(".widget-readout")?.setAttribute("role", "textbox");
  }
  for (const live of panel.querySelectorAll(".eegkit-message")) live.setAttribute("role", "status");
}

function button(label, action) {
  const element = document.createElement("button");
  element.className = "jupyter-button";
  element.textContent = label;
  element.onclick = action;
  return element;
}

function render({ model, el }) {
  const panel = () => el.closest(".eegkit");
  // Views are attached one by one, and JupyterLab attaches a cell only when it is in sight.
  const changes = new MutationObserver(() => panel() && describe(panel(), model));
  const attached = new IntersectionObserver(() => {
    if (!panel()) return;
    describe(panel(), model);
    changes.observe(panel(), { childList: true, subtree: true });
  });
  attached.observe(el);
  const waiting = setInterval(() => {
    if (!panel()) return;
    clearInterval(waiting);
    attached.unobserve(el);
    attached.observe(el);
  }, 200);

  el.classList.add("eegkit-tools");
  if (model.get("filename")) {
    const code = document.createElement("pre");
    code.hidden = true;
    const show = () => (code.textContent = model.get("code"));
    model.on("change:code", show);
    show();
    const save = button("Save figure", () => {
      const link = document.createElement("a");
      link.href = panel().querySelector("img.eegkit-picture").src;
      link.download = model.get("filename");
      link.click();
    });
    const copy = button("Copy Python", () => {
      code.hidden = false; // also the way out where the clipboard is closed to the page
      navigator.clipboard?.writeText(model.get("code")).catch(() => {});
    });
    const enable = () => (save.disabled = copy.disabled = !model.get("code"));
    model.on("change:code", enable);
    enable();
    el.append(save, copy, code);
  }
  return () => {
    clearInterval(waiting);
    attached.disconnect();
    changes.disconnect();
  };
}

export default { render };
