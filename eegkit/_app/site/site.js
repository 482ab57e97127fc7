// A lesson without a kernel: one control of a figure steps through frames drawn ahead.
const { rendering, live } = JSON.parse(document.getElementById("settings").textContent);
const NEEDS = "That needs Python, which this copy of the course does not have.";

// What a panel's script needs of an ipywidgets model.
class Frames {
  listeners = {};
  constructor({ nodes, control, first = 0, frames }) {
    Object.assign(this, { control, frames, place: first, nodes: JSON.parse(nodes) });
    this.fixed = Object.values(this.nodes).filter((node) => node !== this.nodes[control]);
    const own = frames.map((frame) => frame.nodes[control] ?? this.nodes[control]);
    this.values = control ? own.map((node) => (node.kind === "slider" ? slider.text(node) : node.value)) : [];
    if (this.nodes[control]?.kind !== "slider") return;
    // The slider now counts frames, and so must its handle.
    for (const picture of frames.flatMap((frame) => Object.values(frame.pictures))) {
      const about = JSON.parse(picture.about);
      for (const tie of about.panels.flatMap((frame) => frame.ties)) {
        if (tie.drag !== own[0].name || !tie.stops.length) continue;
        tie.stops = own.map((node, i) => [between(tie.stops, 1, slider.place(node)), i]);
      }
      picture.about = JSON.stringify(about);
    }
  }
  on = (event, listener) => (this.listeners[event] = listener);
  picture = (place, size) => this.frames[place]?.pictures[size] ?? this.frames[place]?.pictures.wide;
  get(name, size) {
    if (name === "picture") return this.picture(this.place, size);
    const nodes = structuredClone({ ...this.nodes, ...this.frames[this.place]?.nodes });
    for (const node of Object.values(nodes)) node.disabled = true;
    const [value, options] = [this.values[this.place], this.values];
    if (this.control) Object.assign(nodes[this.control], { disabled: false, live: true, value, options });
    return JSON.stringify(nodes);
  }
  async send({ id, name, args, size }) {
    const reply = { id };
    if (name === "set") {
      const moved = args[0].filter(([key, value]) => !this.fixed.some((node) => node.name === key && node.value === value));
      const places = moved.map(([key, value]) => (key === this.nodes[this.control]?.name ? this.values.indexOf(value) : -1));
      if (places.includes(-1)) reply.value = NEEDS;
      else if (places.length) {
        this.loaded ??= this.frames.map((_, i) => element("img", { src: this.picture(i, size)?.png ?? "" }));
        await this.loaded[places[0]].decode().catch(() => {}); // picture and caption change together
        this.place = places[0];
      }
    } else if (name !== "draw") reply.error = NEEDS;
    queueMicrotask(() => this.listeners["msg:custom"](reply));
  }
}

function needsPython(words) {
  const [href, text] = live ? [live, "open the live lesson"] : ["docs/installing.html", "run the course yourself"];
  return element("p", { className: "static eegkit-note" }, `${words} Python: `, element("a", { href }, text), ".");
}

showPanels(rendering.cells, rendering.panels.map((panel) => new Frames(panel)));
for (const { el, model, views, nodes } of panels) {
  const main = views.get(model.control)?.el;
  const others = () => [...el.querySelectorAll("button, input, select")].filter((input) => !input.closest(".eegkit-question, .eegkit-tools") && !main?.contains(input));
  const disable = () => others().forEach((input) => (input.disabled = true));
  disable();
  el.addEventListener("eegkit-change", disable);
  if (!others().length) continue;
  el.append(needsPython(main ? `“${nodes[model.control].label}” works here, at ${model.values.length} settings. The rest needs` : "These controls need"));
}
const lacking = panels.size ? "In this copy, questions and a figure's main control work. Zooming, Pin and the rest need" : "This lesson's figures need";
document.querySelector("h1")?.after(needsPython(lacking));

// The search names a section in its own way.
const slug = (text) => text.toLowerCase().replace(/[^a-z]/g, "");
if (location.hash) [...document.querySelectorAll("h2, h3")].find(({ id }) => id && slug(id) === slug(location.hash))?.scrollIntoView();
