// The guided experiment: choose, check the contact, follow the cues, read the results.
// The kernel keeps the time and the samples (experiment.py); this asks ten times a second.
kinds.experiment = (panel, number, { labels }) => {
  const SHOWN = 6; // seconds of trace
  const CUES = {
    "eyes open": ["Eyes open", "Look at the cross and keep still."],
    "eyes closed": ["Close your eyes", "Keep them shut until you hear two high notes."],
    "blink on cue": ["Blink on cue", "Blink once at each tick, when the dot appears."],
    rest: ["Rest", "Look at the cross and let your mind wander."],
    arithmetic: ["Arithmetic", "Look at the cross. In silence, keep taking 7 from "],
  };
  const ask = (name, ...args) => panel.ask(number, name, args);
  const part = (name, ...children) => element("div", { className: `eegkit-${name}` }, ...children);
  const note = (text = "") => element("p", { className: "eegkit-note" }, text);
  const named = (label, input) =>
    element("label", { className: "eegkit-control" }, element("span", { className: "eegkit-label" }, label), Object.assign(input, { ariaLabel: label }));
  const select = (options, more) => element("select", more, ...options.map((pair) => new Option(...pair)));
  const chart = (ariaLabel) => element("canvas", { role: "img", ariaLabel });
  const progress = status();
  let [about, stage, trace, level, given, audio, drawn, turn] = [{}, "choose", [], null, 0, null, new Map(), 0];

  // A button that waits for its work, and shows a refusal.
  function action(label, work, primary) {
    const made = button(label, async () => {
      if (made.ariaDisabled === "true") return;
      made.ariaDisabled = "true";
      progress.say("");
      await work().catch((error) => progress.say(error.message, true));
      made.ariaDisabled = "false";
    });
    made.classList.toggle("eegkit-primary", Boolean(primary));
    return made;
  }

  function sound(...pitches) {
    if (!audio) return;
    const volume = stage === "cues" && about.replay && speed.value > 1 ? 0 : 0.25;
    pitches.forEach((frequency, i) => {
      const [tone, gain] = [new OscillatorNode(audio, { frequency }), new GainNode(audio, { gain: 0 })];
      const at = audio.currentTime + 0.22 * i;
      gain.gain.setTargetAtTime(volume, at, 0.005).setTargetAtTime(0, at + 0.12, 0.02);
      tone.connect(gain).connect(audio.destination);
      tone.start(at), tone.stop(at + 0.3);
    });
  }
  const allowSound = () => void (audio ??= window.AudioContext && new AudioContext())?.resume(); // needs a click

  const source = select([["A simulated wearer", "simulated"], ["The chosen recording", "played back"]]);
  const rounds = select([2, 4, 6].map((n) => [`${n} rounds, ${Math.round((n * 85) / 60)} minutes`, n, n === 4, n === 4]));
  const board = select([]);
  const fields = { serial_port: "Serial port", mac_address: "Bluetooth address", ip_address: "IP address", ip_port: "IP port" };
  const inputs = Object.keys(fields).map((name) => element("input", { type: "text", name, placeholder: "if it needs one" }));
  const device = part("lab-fields", named("Board", board), ...inputs.map((input) => named(fields[input.name], input)));
  const why = note();
  source.onchange = () => (device.hidden = source.value !== "headband");
  source.onchange();
  const connect = action("Connect", async () => {
    progress.work("Connecting…");
    const options = Object.fromEntries(inputs.map((input) => [input.name, input.value]));
    adopt(await ask("connect", source.value, Number(rounds.value), board.value, options));
    progress.say("");
    go("contact");
  }, true);

  const channel = select([], { onchange: () => (stage === "results" ? report() : clear()) });
  const speed = select([1, 5, 20, 100].map((n) => [n === 1 ? "Real speed" : `${n} × faster`, n]));
  const speedField = named("Speed", speed);
  const [scroll, spectrum] = [chart("The last six seconds of the signal"), chart("Its spectrum")];
  const charts = part("lab-charts", scroll, spectrum);
  const hint = note("Blink, then clench your jaw: both should show at once. Turn the sound on before you start.");
  const [contacts, advice, banner] = [part("lab-contacts"), note(), element("p", { className: "eegkit-lab-source" })];
  const [order, detail, cross, clock] = [element("strong"), element("p"), part("lab-cross"), note()];
  const bar = element("progress", { ariaLabel: "The experiment so far" });
  const start = action("Start the cues", async () => (allowSound(), await ask("begin"), go("cues")), true);
  const hear = action("Try the sound", async () => (allowSound(), sound(880, 1175)));
  const stop = action("Stop", async () => end(await ask("stop")));
  const again = action("Start again", async () => go("choose"));
  const [cards, kept] = [part("lab-cards"), note()];
  const steps = ["Connect", "Check the contact", "Follow the cues", "Results"].map((text) => element("li", {}, text));
  const [save] = downloadButtons(panel, number, labels, progress);

  const parts = [ // with the stages in which each is shown
    [part("lab-fields", named("Signal from", source), named("Length", rounds)), "choose"],
    [element("div", {}, device, why), "choose"],
    [banner, "contact cues results"],
    [part("lab-cue", element("div", { role: "alert" }, order, detail), cross, bar, clock), "cues"],
    [part("lab-fields", named("Channel", channel), speedField), "contact cues results"],
    [element("div", {}, charts, contacts, advice), "contact cues"],
    [hint, "contact"],
    [element("div", {}, cards, kept), "results"],
  ];
  const buttons = [[connect, "choose"], [start, "contact"], [hear, "contact"], [stop, "contact cues"], [save, "results"], [again, "results"]];
  const el = part("lab", element("ol", {}, ...steps), ...parts.map(([made]) => made), part("buttons", ...buttons.map(([made]) => made)), progress.line);

  function draw(canvas, plot) {
    drawn.set(canvas, plot);
    liveChart(canvas, { ...plot, mark: about.mark });
  }
  const resizing = new ResizeObserver(() => drawn.forEach((plot, canvas) => draw(canvas, plot)));
  resizing.observe(el);

  function adopt(now) {
    about = now;
    channel.replaceChildren(...about.channels.map((name) => new Option(name, name)));
    channel.value = about.channel;
    const size = `${about.channels.length} channel${about.channels.length > 1 ? "s" : ""} at ${Number(about.fs.toFixed(2))} Hz`;
    banner.replaceChildren(element("b", {}, about.mark || "Live"), ` ${about.name}: ${size}. ${about.note}`);
    clear();
  }

  function clear() {
    [trace, level] = [Array(Math.round(SHOWN * about.drawn)).fill(null), null];
  }

  function go(next) {
    const focused = el.contains(document.activeElement);
    [el.dataset.stage, stage, given] = [next, next, 0];
    for (const [made, stages] of [...parts, ...buttons]) made.hidden = !stages.includes(stage);
    steps.forEach((step, i) => (step.ariaCurrent = ["choose", "contact", "cues", "results"][i] === stage ? "step" : null));
    speedField.hidden = !about.replay || stage === "results";
    hint.hidden ||= about.replay;
    charts.hidden = stage === "cues" && !about.replay; // a moving trace would draw the wearer's eyes
    if (focused) buttons.find(([made]) => !made.hidden)[0].focus({ preventScroll: true });
    if (stage === "cues") el.scrollIntoView({ block: "nearest" });
    if (stage === "results") report();
    follow(++turn);
  }

  async function follow(mine) {
    while (mine === turn && (stage === "contact" || stage === "cues")) {
      try {
        const reply = await ask("samples", channel.value, Number(speed.value));
        if (reply.end) return end(reply.end);
        if (mine === turn) show(reply);
      } catch (error) {
        if (mine !== turn) return;
        // While the page is reconnecting, the kernel goes on recording.
        if (!panel.model.lost) return end({ ...(await ask("stop").catch(() => {})), problem: error.message });
      }
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }

  function show(reply) {
    for (const value of reply.samples) { // less the electrode's offset, which is followed slowly
      if (value !== null) level = level === null ? value : level + (value - level) * (3 / about.drawn);
      trace.push(value === null ? null : value - level);
    }
    trace.splice(0, reply.samples.length);
    const most = Math.max(...trace.map(Math.abs));
    const reach = [100, 200, 500, 2000].find((limit) => most <= limit) ?? 10000;
    draw(scroll, { x: [-SHOWN, 0], lines: [{ y: trace }], range: [-reach, reach], units: ["s", "µV"] });
    if (reply.contact) {
      const { x, y } = reply.spectrum ?? { x: [1, 65], y: [] };
      draw(spectrum, { x, lines: [{ y }], log: true, range: [0.01, 1000], band: [8, 13], units: ["Hz (alpha shaded)", "µV²/Hz"] });
      const chip = (word, i) => element("span", { className: word === "good" ? "" : "eegkit-lab-poor" }, `${word === "good" ? "✓" : "✗"} ${about.channels[i]}: ${word}`);
      contacts.replaceChildren(...reply.contact.map(chip));
      advice.textContent = reply.advice;
    }
    if (reply.cue) cue(reply.cue);
  }

  function cue({ state, block, count, blink, left, progress: done }) {
    Object.assign(bar, { max: about.length, value: done });
    clock.textContent = `${Math.max(Math.ceil(left), 0)} s left of this block, ${Math.ceil((about.length - done) / 60)} min in all`;
    if (count === given) return;
    const [wasShut, [words, more]] = [order.textContent === CUES["eyes closed"][0], CUES[state] ?? CUES["blink on cue"]];
    [given, cross.textContent] = [count, blink ? "●" : "+"];
    if (blink) setTimeout(() => (cross.textContent = "+"), 500);
    if (order.textContent !== words) detail.textContent = more + (state === "arithmetic" ? `${1000 - 13 * block}.` : "");
    order.textContent = words;
    sound(...(blink ? [1500] : state === "eyes closed" ? [330] : wasShut ? [880, 1175] : [587]));
  }

  function end({ kept: any, problem }) {
    if (stage === "cues") sound(880, 1175, 1568); // the eyes may be shut
    order.textContent = "";
    go(any ? "results" : "choose");
    if (problem) progress.say(problem, true);
  }

  async function report() {
    cards.replaceChildren(note("Working out the results…"));
    const found = await ask("results", channel.value).catch((error) => progress.say(error.message, true));
    cards.replaceChildren();
    drawn = new Map();
    kept.textContent = found ? `Each classifier learnt from theta, alpha and beta power in the other rounds, so it says nothing of another day or person. The recording is ${found.name} among your uploads, with the cues as labels. Download it to keep it.` : "";
    for (const { title, words, plot } of found?.cards ?? []) {
      const canvas = plot ? [chart(title)] : [];
      cards.append(element("section", {}, element("b", {}, title + (about.mark ? ` (${about.mark})` : "")), ...canvas, element("p", {}, words)));
      if (plot) drawn.set(canvas[0], plot);
    }
    drawn.forEach((plot, canvas) => draw(canvas, plot));
  }

  // A stored page is the same for everyone: only the kernel knows who may connect a device.
  async function offer() {
    const offered = await ask("offer").catch(() => null);
    if (!offered) return;
    why.textContent = offered.why ?? "";
    if (offered.boards.length && !board.length) {
      source.add(new Option("A headband", "headband"));
      board.append(...offered.boards.map((name) => new Option(name, name, false, name === "muse_2")));
    }
    if (offered.stage !== "choose" && stage === "choose") adopt(offered.about), go(offered.stage);
  }
  const warn = (event) => stage === "cues" && !about.mark && event.preventDefault();
  addEventListener("beforeunload", warn);
  go("choose");
  offer();
  return { el, close: () => (turn++, resizing.disconnect(), audio?.close(), removeEventListener("beforeunload", warn)) };
};
