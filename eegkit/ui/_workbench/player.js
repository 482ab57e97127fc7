// The browser keeps the time. A slow picture makes the next step longer, not the replay slower.
kinds.player = (panel, number) => {
  const toggle = button("Play", () => (run ? stop() : play()));
  toggle.classList.add("eegkit-primary");
  const options = [1, 5, 20].map((n) => new Option(n === 1 ? "Real speed" : `${n} × faster`, n));
  const speed = element("select", { ariaLabel: "Pace of the replay" }, ...options);

  let run = null;
  const stop = () => ((run = null), (toggle.textContent = "Play"));
  async function play() {
    const mine = (run = {});
    toggle.textContent = "Pause";
    let [owed, last] = [0, performance.now()];
    for (let first = true; run === mine; ) {
      const now = performance.now();
      owed += ((now - last) / 1000) * speed.value;
      last = now;
      const seconds = Math.floor(owed);
      owed -= seconds;
      if (seconds || first) {
        const more = await panel.ask(number, "advance", [seconds]).catch(() => false);
        if (!more && run === mine) stop();
        first = false;
      }
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
  return { el: element("div", { className: "eegkit-buttons" }, toggle, speed), close: stop };
};
