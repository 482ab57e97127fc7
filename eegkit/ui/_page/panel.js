// Shows the tree of widgets that panel.py describes. Each kind of widget is a function in `kinds`,
// which is given the panel and the widget's number and returns its element and an `update(node)`.
const kinds = {};
const panels = new Set();

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (label, onclick, more = {}) =>
  element("button", { className: "eegkit-button", type: "button", onclick, ...more }, label);

// A progress bar and a line of text. Names go in as text, never as HTML.
function status() {
  const bar = element("progress", { hidden: true, ariaLabel: "Progress" });
  const words = element("span");
  const line = element("div", { className: "eegkit-status", role: "status" }, bar, words);
  const show = (text, busy, problem) => {
    bar.hidden = !busy;
    words.textContent = text;
    line.classList.toggle("eegkit-problem", problem);
  };
  return {
    line,
    say: (text, problem = false) => show(text, false, problem),
    work(text, share) {
      show(text, true, false);
      if (share === undefined) bar.removeAttribute("value");
      else bar.value = share;
    },
  };
}

// A link's settings follow its "#". JupyterLab drops that part, so look at the address as opened.
const linked = () =>
  new URLSearchParams(
    (location.hash || new URL(performance.getEntriesByType("navigation")[0].name).hash).slice(1),
  );

class Panel {
  nodes = {};
  views = new Map();
  waiting = new Map(); // questions to the kernel, by id
  edits = new Map(); // inputs that have moved since the last question
  flying = new Map(); // and those that the kernel is working on
  size = () => undefined; // of the picture that fits: see figure.js
  status = status();

  constructor(model, el) {
    Object.assign(this, { model, el });
    el.classList.add("eegkit", "tex2jax_ignore", "mathjax_ignore");
    // JupyterLab would take these keys for moving between cells.
    el.dataset.lmSuppressShortcuts = "true";
    el.addEventListener("keydown", (event) => /^(Arrow|Page|Home|End| )/.test(event.key) && event.stopPropagation());
    this.listeners = Object.entries({
      "change:nodes": () => this.read(),
      "change:picture": () => this.read(),
      "msg:custom": (reply, pieces) => this.waiting.get(reply.id)?.(reply, pieces),
      // These two come from a served page, whose kernel can be lost and found again.
      lost: () => this.waiting.forEach((settle) => settle({ error: "The connection was lost." })),
      found: (anew) => anew && this.replay(),
    });
    for (const [event, listener] of this.listeners) model.on(event, listener);
    this.read();
    this.opening = this.settings();
    el.append(this.views.get(1).el, this.status.line);
    panels.add(this);
    this.follow(linked());
  }

  close() {
    panels.delete(this);
    for (const [event, listener] of this.listeners) this.model.off(event, listener);
    for (const view of this.views.values()) view.close?.();
  }

  read() {
    this.nodes = JSON.parse(this.model.get("nodes"));
    for (const [number, view] of this.views) {
      if (!(number in this.nodes)) this.views.delete(number), view.close?.();
    }
    this.paint();
  }

  paint() {
    for (const [number, value] of [...this.flying, ...this.edits]) {
      if (number in this.nodes) this.nodes[number].value = value; // the kernel is behind
    }
    this.view(1);
    this.afterPaint?.();
    this.el.dispatchEvent(new Event("eegkit-change", { bubbles: true }));
  }

  view(number) {
    const node = this.nodes[number];
    if (!this.views.has(number)) this.views.set(number, kinds[node.kind](this, number, node));
    const view = this.views.get(number);
    view.el.classList.remove(...(view.classes ?? []).filter((c) => !node.classes.includes(c)));
    view.el.classList.add(...(view.classes = node.classes));
    view.update?.(node);
    return view.el;
  }

  // Call a function in the kernel and wait for its answer.
  ask(node, name, args = [], buffers = []) {
    const id = Math.random().toString(36).slice(2);
    return new Promise((resolve, reject) => {
      this.waiting.set(id, (reply, pieces) => {
        this.waiting.delete(id);
        this.busy();
        if ("error" in reply) reject(new Error(reply.error));
        else resolve(pieces?.length ? pieces[0] : reply.value);
      });
      this.busy();
      this.model.send({ id, node, name, args, size: this.size() }, undefined, buffers);
    });
  }

  // The same, after the inputs' values have arrived, and with any refusal shown on the page.
  async tell(node, name, ...args) {
    await this.sending;
    this.status.say("");
    return this.ask(node, name, args).catch((error) => this.status.say(error.message, true));
  }

  busy() {
    this.el.ariaBusy = String(this.waiting.size > 0 || this.edits.size > 0);
  }

  number(name) {
    return Number(Object.keys(this.nodes).find((number) => this.nodes[number].name === name));
  }

  // Only one change is on its way at a time. Of those made meanwhile, the last counts.
  set(...values) {
    for (const [number, value] of values) this.edits.set(number, value);
    this.touched = true;
    this.paint();
    this.sending ??= this.send();
  }

  async send() {
    while (this.edits.size) {
      [this.flying, this.edits] = [this.edits, new Map()];
      const values = [...this.flying].map(([n, value]) => [this.nodes[n]?.name ?? n, value]);
      const refused = await this.ask(1, "set", [values]).catch((error) => {
        if (!this.model.lost) return error.message;
        this.edits = new Map([...this.flying, ...this.edits]);
      });
      this.flying = new Map();
      this.status.say(refused ?? "", Boolean(refused));
      this.read();
    }
    this.sending = null;
    this.busy();
  }

  settings() {
    const named = Object.values(this.nodes).filter((node) => node.name);
    return named.map((node) => [node.name, node.value]);
  }

  // What a link needs to bring this panel back as it is; nothing if it is as it opened.
  link() {
    const settings = this.settings();
    const moved = JSON.stringify(settings) !== JSON.stringify(this.opening);
    return [...(moved ? settings : []), ...(this.figure?.link() ?? [])];
  }

  // The kernel checks a link's values, as it does all others.
  async follow(link) {
    if (!this.figure) return;
    const own = [...link].filter(([name]) => name.startsWith(`${this.figure.key}.`));
    if (link.get("at") === this.figure.key) requestAnimationFrame(() => this.el.scrollIntoView());
    if (own.length || link.has(`${this.figure.key}~zoom`)) {
      this.following = this.touched = true;
      const refused = await this.ask(1, "set", [own]).catch((error) => error.message);
      await this.figure.follow(link);
      if (refused) this.status.say(`From the link: ${refused}`, true);
      this.following = false;
      this.paint();
    }
  }

  // Bring a new kernel to where the old one was.
  replay() {
    this.follow(new URLSearchParams(this.link()));
  }
}

// The settings of the whole page, as what follows the "#" of a link.
const pageLink = () => new URLSearchParams([...panels].flatMap((panel) => panel.link()));

function render({ model, el }) {
  const panel = new Panel(model, el.appendChild(element("div")));
  el.style.width = "100%";
  return () => panel.close();
}
