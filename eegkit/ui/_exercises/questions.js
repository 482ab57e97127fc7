// What the learner has done is kept in their browser, where that allows it.
const kept = {
  get(key) {
    try {
      return JSON.parse(localStorage.getItem(`eegkit:${key}`));
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      if (value === null) localStorage.removeItem(`eegkit:${key}`);
      else localStorage.setItem(`eegkit:${key}`, JSON.stringify(value));
    } catch {} // a private window, say
  },
};

// A challenge stays solved when the settings move on.
function noteChallenges(el) {
  for (const challenge of el.querySelectorAll(":scope > .eegkit-challenge")) {
    const key = `solved:${challenge.dataset.id}`;
    if (challenge.dataset.met === "true") kept.set(key, true);
    challenge.classList.toggle("eegkit-done", challenge.dataset.met === "true" || Boolean(kept.get(key)));
  }
}

// Each way to answer has an element, and can `get` its value, `put` one back, and be locked.
function choices({ replies }) {
  const name = Math.random().toString(36);
  const radios = replies.map(([value]) => element("input", { type: "radio", name, value }));
  const labels = radios.map((radio) => element("label", {}, radio, element("span", {}, radio.value)));
  return {
    el: element("div", { className: "eegkit-options" }, ...labels),
    missing: "Choose an answer first.",
    get: () => radios.find((radio) => radio.checked)?.value,
    put(value, right) {
      radios.forEach((radio, i) => {
        Object.assign(radio, { checked: radio.value === value, disabled: right !== undefined });
        labels[i].className = radio.value === right ? "eegkit-right" : radio.checked && radio.disabled ? "eegkit-wrong" : "";
      });
    },
  };
}

function typedNumber({ unit }) {
  const input = element("input", { type: "text", inputMode: "decimal", ariaLabel: `Your answer ${unit}` });
  return {
    el: element("div", { className: "eegkit-number" }, input, unit),
    missing: "Type a number first.",
    get() {
      const text = input.value.trim().replace(unit, "").replace("−", "-").replaceAll(" ", "");
      const grouped = /^-?[1-9]\d{0,2}(,\d{3})+$/.test(text);
      const number = Number(grouped ? text.replaceAll(",", "") : text.replace(",", "."));
      return text && Number.isFinite(number) ? number : undefined;
    },
    put: (value, right) => Object.assign(input, { value: value ?? "", disabled: right !== undefined }),
  };
}

function markOnFigure(panel) {
  const el = element("div");
  const line = element("div", { className: "eegkit-mark", hidden: true });
  const truth = element("div", { className: "eegkit-truth", hidden: true });
  const typed = typedNumber({ unit: "" });
  const frame = () => panel.figure?.state().panels?.[0];
  let range;
  function draw() {
    if (!frame()) return;
    const [axis, [, bottom, , top]] = [scale(frame(), "x"), frame().box];
    const span = (part, from, to) => {
      const ends = [from, to].map((end) => axis.clamp(axis.place(end)));
      part.hidden = from === undefined;
      const box = [Math.min(...ends), 1 - top, Math.abs(ends[1] - ends[0]), top - bottom];
      ["left", "top", "width", "height"].forEach((side, i) => (part.style[side] = percent(box[i])));
    };
    span(line, typed.get(), typed.get());
    span(truth, ...(range ?? []));
  }
  typed.el.prepend("Click on the figure, or type the place:");
  typed.el.oninput = draw;
  return {
    el,
    missing: "Mark a place first.",
    get: typed.get,
    put: (value, right) => (typed.put(value, (range = right)), draw()),
    update() {
      if (!el.children.length && panel.figure) {
        const stage = panel.figure.el.firstChild;
        stage.append(truth, line);
        panel.figure.mark = (on, x) => el.querySelector(".eegkit-number :disabled") || (typed.put(written(on.x, x)), draw());
        el.append(panel.figure.el, typed.el);
      }
      draw();
    },
  };
}

kinds.question = (panel, number, { about }) => {
  const { id, prompt, replies, answer, why, unit } = about;
  const input = about.mark ? markOnFigure(panel) : Array.isArray(answer) ? typedNumber(about) : choices(about);
  const commit = element("button", { className: "eegkit-button eegkit-primary" }, "Answer");
  const again = button("Answer again", () => (show(null), el.querySelector("input").focus()), { hidden: true });
  const said = element("div", { className: "eegkit-reply", role: "status", tabIndex: -1 });
  const fields = element("fieldset", {}, element("legend", {}, prompt), input.el);
  const el = element("form", { className: "eegkit-question" }, fields, commit, said, again);
  el.dataset.id = id;
  let last, held;

  function show(value) {
    const given = value !== null;
    kept.set(`answer:${id}`, (last = value));
    input.put(value ?? undefined, given ? answer : undefined);
    [commit.hidden, again.hidden] = [given, !given];
    el.classList.toggle("eegkit-done", given);
    said.replaceChildren();
    if (given) {
      const side = value < answer[0] ? "low" : value > answer[1] ? "high" : "";
      const right = Array.isArray(answer) ? !side : value === answer;
      const reply = new Map(replies).get(Array.isArray(answer) ? side : value) ?? "";
      const ends = [...new Set([...answer].map((end) => Number(Number(end).toPrecision(4))))];
      const range = Array.isArray(answer) && !right ? ` The answer: ${`${ends.join(" to ")} ${unit}`.trim()}.` : "";
      said.dataset.right = right;
      said.append(element("p", {}, element("b", {}, right ? "✓ Right. " : "✗ Not quite. "), reply + range));
      said.append(...why.split("\n").map((paragraph) => element("p", {}, paragraph)));
    } else delete said.dataset.right;
    el.dispatchEvent(new Event("eegkit-change", { bubbles: true }));
  }
  // A class poll holds the explanation back, round after round, and lets go with null.
  el.hold = (poll) => {
    const before = held;
    if (JSON.stringify(poll) === JSON.stringify(before)) return;
    held = poll;
    const given = Boolean(poll) && poll.value !== null;
    fields.disabled = Boolean(poll) && !poll.voting;
    commit.textContent = given ? "Change answer" : "Answer";
    el.classList.toggle("eegkit-held", Boolean(poll));
    if (!poll) return show(last);
    if (given) kept.set(`answer:${id}`, (last = poll.value));
    if (["round", "value", "voting"].some((key) => poll[key] !== before?.[key])) input.put(poll.value ?? undefined);
    [commit.hidden, again.hidden] = [!poll.voting, true];
    delete said.dataset.right;
    const yours = given ? ` Yours: ${`${poll.value} ${unit}`.trim()}` : "";
    const words = element("p", { className: poll.problem ? "eegkit-problem" : "" }, element("b", {}, poll.title), ` ${poll.note}${yours}`);
    said.replaceChildren(words);
  };
  el.onsubmit = (event) => {
    event.preventDefault();
    const value = input.get();
    if (held) held = { ...held, note: null }; // so that the poll's next word is shown, even if it is the same
    if (value === undefined) return void (said.textContent = input.missing);
    if (held) said.replaceChildren(element("p", {}, "Sending…"));
    else show(value), said.focus({ preventScroll: true });
    el.dispatchEvent(new CustomEvent("eegkit-answer", { bubbles: true, detail: { id, value } }));
  };
  const earlier = kept.get(`answer:${id}`); // of a question that may have been edited since
  show((Array.isArray(answer) ? Number.isFinite(earlier) : new Map(replies).has(earlier)) ? earlier : null);
  panel.afterPaint = input.update;
  return { el };
};
