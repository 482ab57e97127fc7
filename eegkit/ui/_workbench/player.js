// The browser keeps the time. A slow picture makes the next step longer, not the replay slower.
function render({ model, el }) {
  const button = element("button", { className: "jupyter-button mod-primary" }, "Play");
  const options = [1, 5, 20].map((n) => new Option(n === 1 ? "Real speed" : `${n} × faster`, n));
  const speed = element("select", { ariaLabel: "Speed" }, ...options);
  el.classList.add("eegkit-buttons");
  el.append(button, speed);

  let run = null;
  const stop = () => ((run = null), (button.textContent = "Play"));
  async function play() {
    const mine = (run = {});
    button.textContent = "Pause";
    let [owed, last] = [0, performance.now()];
    for (let first = true; run === mine; ) {
      const now = performance.now();
      owed += ((now - last) / 1000) * speed.value;
      last = now;
      const seconds = Math.floor(owed);
      owed -= seconds;
      if (seconds || first) {
        const more = await ask(model, "advance", [seconds]).catch(() => false);
        if (!more && run === mine) stop();
        first = false;
      }
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
  button.onclick = () => (run ? stop() : play());
  return stop;
}

export default { render };
