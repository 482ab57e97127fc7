// The browser's own inputs, in place of ipywidgets' views.
kinds.box = (panel) => {
  const el = element("div");
  const update = (node) => {
    const children = node.children.map((number) => panel.view(number));
    if (children[0]?.matches(".eegkit-question")) children.length = 1; // it takes in its figure
    for (const old of [...el.children]) if (!children.includes(old)) old.remove();
    children.forEach((child, i) => el.children[i] === child || el.insertBefore(child, el.children[i]));
  };
  return { el, update };
};

// The kernel has escaped whatever text came from a user.
kinds.html = (panel, number, { classes }) => {
  const el = element("div", classes.includes("eegkit-message") ? { role: "status" } : {});
  let shown;
  return { el, update: ({ value }) => value === shown || ((el.innerHTML = shown = value), noteChallenges(el)) };
};

kinds.label = () => {
  const el = element("span", { className: "eegkit-label" });
  return { el, update: ({ value }) => (el.textContent = value) };
};

kinds.button = (panel, number) => {
  const el = button("", async () => {
    if (el.ariaDisabled === "true") return; // `disabled` would take the keyboard's focus away
    el.ariaDisabled = "true";
    await panel.tell(number, "click");
    el.ariaDisabled = "false";
  });
  const update = (node) => {
    Object.assign(el, { textContent: node.label, disabled: node.disabled });
    el.classList.toggle("eegkit-primary", node.primary);
  };
  return { el, update };
};

function labelled(input, update) {
  const words = element("span", { className: "eegkit-label" });
  const el = element("label", {}, ...(input.type === "checkbox" ? [input, words] : [words, input]));
  return {
    el,
    update(node) {
      words.textContent = node.label;
      input.disabled = node.disabled;
      update(node);
    },
  };
}

kinds.checkbox = (panel, number) => {
  const onchange = () => panel.set([number, input.checked]);
  const input = element("input", { type: "checkbox", onchange });
  const view = labelled(input, (node) => (input.checked = node.value));
  view.el.classList.add("eegkit-switch");
  return view;
};

kinds.select = (panel, number) => {
  const select = element("select", { onchange: () => panel.set([number, select.value]) });
  let listed;
  return labelled(select, ({ options, value, label }) => {
    const now = JSON.stringify(options);
    if (now !== listed) select.replaceChildren(...options.map((name) => new Option(name, name)));
    listed = now;
    select.classList.toggle("eegkit-long", options.some((name) => name.length > 20));
    Object.assign(select, { value, ariaLabel: label, title: value ?? "" });
  });
};

// A field that keeps what is being typed in it until Enter, Escape or a click elsewhere.
function field(properties, enter) {
  const input = element("input", { type: "text", autocomplete: "off", ...properties });
  let [typing, kept] = [false, ""];
  input.oninput = () => (typing = true);
  input.onblur = () => typing && ((typing = false), enter(input.value));
  input.onkeydown = (event) => {
    if (event.key === "Enter") input.onblur();
    if (event.key === "Escape") [typing, input.value] = [false, kept];
  };
  return [input, (text) => ((kept = text), typing || input.value === text || (input.value = text))];
}

kinds.text = (panel, number) => {
  const [input, show] = field({}, (value) => panel.set([number, value]));
  return labelled(input, (node) => (show(node.value), (input.placeholder = node.placeholder)));
};

// A slider's place is its value, or the number of its option.
const slider = {
  place: (node) => (node.options ? node.options.indexOf(node.value) : node.value),
  range: (node) => (node.options ? { min: 0, max: node.options.length - 1, step: 1 } : node),
  at(node, place) {
    const { min, max, step } = slider.range(node);
    const most = Math.floor((max - min) / step + 1e-9);
    const near = min + step * Math.max(0, Math.min(Math.round((place - min) / step), most));
    return node.options ? node.options[near] : Number(near.toFixed(10));
  },
  typed(node, text) {
    if (node.options?.includes(text.trim())) return text.trim();
    const number = text.trim() ? Number(text.replace(",", ".").replace("−", "-")) : NaN;
    if (!Number.isFinite(number)) return undefined;
    if (!node.options) return slider.at(node, number);
    const away = (option) => (isNaN(option) ? Infinity : Math.abs(option - number));
    return node.options.reduce((best, option) => (away(option) < away(best) ? option : best));
  },
  text(node) {
    if (node.options) return node.value;
    const digits = (n) => (n.toFixed(10).replace(/0*$/, "").split(".")[1] ?? "").length;
    return node.value.toFixed(Math.max(...[node.min, node.step, node.value].map(digits)));
  },
};

// The stages of a method, one after another.
function steps(panel, number) {
  const node = () => panel.nodes[number];
  const go = (by) => panel.set([number, slider.at(node(), slider.place(node()) + by)]);
  const [back, next] = [button("‹ Back", () => go(-1)), button("Next ›", () => go(1))];
  const range = element("input", { type: "range", oninput: () => go(range.value - slider.place(node())) });
  const [words, name] = [element("span", { className: "eegkit-label" }), element("div", { role: "status" })];
  next.classList.add("eegkit-primary");
  const update = ({ label, options, value }) => {
    const [place, max] = [slider.place(node()), options.length - 1];
    Object.assign(range, { max, value: place, ariaLabel: label, ariaValueText: value });
    [back.ariaDisabled, next.ariaDisabled] = [place === 0, place === max];
    [words.textContent, name.textContent] = [`${label} ${place + 1} of ${max + 1}`, value];
  };
  const buttons = element("div", { className: "eegkit-buttons" }, back, next);
  return { el: element("div", {}, words, range, buttons, name), update };
}

kinds.slider = (panel, number, { classes }) => {
  if (classes.includes("eegkit-steps")) return steps(panel, number);
  const node = () => panel.nodes[number];
  const moved = () => slider.at(node(), range.valueAsNumber);
  const range = element("input", { type: "range" });
  const [readout, show] = field({ className: "eegkit-readout", inputMode: "decimal" }, (text) => {
    const value = slider.typed(node(), text);
    if (value !== undefined) return panel.set([number, value]);
    panel.paint();
    panel.status.say(`${node().label} must be a number, not “${text.slice(0, 80)}”.`, true);
  });
  let held = false;
  range.oninput = () => {
    if (node().live) return panel.set([number, moved()]);
    held = true;
    show(slider.text({ ...node(), value: moved() }));
  };
  range.onchange = () => held && ((held = false), panel.set([number, moved()]));
  const words = element("span", { className: "eegkit-label" });
  const update = (now) => {
    if (held) return;
    const { min, max, step } = slider.range(now);
    const [text, { label, disabled }] = [slider.text(now), now];
    Object.assign(range, { min, max, step, disabled, ariaLabel: label, ariaValueText: text });
    Object.assign(readout, { disabled, ariaLabel: `${label}, as a number` });
    range.value = slider.place(now);
    words.textContent = label;
    show(text);
  };
  return { el: element("div", { className: "eegkit-slider" }, words, range, readout), update };
};
