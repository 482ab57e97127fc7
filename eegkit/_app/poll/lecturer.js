// The lecturer's page. Whatever comes from the server goes in as text, never as HTML.
const $ = (id) => document.getElementById(id);
const { path } = document.body.dataset;
const LOST = "The server does not answer.";
const percent = (share) => `${100 * share}%`;
const share = (count, all) => `${Math.round((100 * count) / all)}\u00a0%`;
const several = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;
const sum = (counts) => counts.reduce((a, b) => a + b, 0);
const say = (id, text) => $(id).textContent === text || ($(id).textContent = text);
const complain = (error) => say("problem", error.message);
let [drawn, latest] = ["", 0];

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function call(name, query = {}, options = {}) {
  const reply = await fetch(`${path}/${name}?${new URLSearchParams(query)}`, options).catch(() => {});
  const body = await reply?.json().catch(() => {});
  if (!reply?.ok || !body) throw new Error(body?.message ?? LOST);
  return body;
}

// A bar, with the part of it that is right in green.
function bar(round, i, most, along) {
  const right = element("i", { style: `${along}: ${percent((round.right?.[i] ?? 0) / (round.counts[i] || 1))}` });
  return element("span", { className: "bar", style: `--size: ${round.counts[i] / round.answers / most}` }, right);
}

function heading(round, i) {
  const more = round.right ? `, ${share(sum(round.right), round.answers)}\u00a0right` : "";
  return [`Round ${i + 1} `, element("small", {}, several(round.answers, "answer") + more)];
}

// Choices and numbers: a row for each, and the rounds side by side.
function table({ labels, unit, answer }, rounds, most) {
  const head = rounds.map(([round, i]) => element("th", { scope: "col" }, ...heading(round, i)));
  const rows = labels.map((label, i) => {
    const right = label === answer || rounds.some(([round]) => round.right?.[i]);
    const wrong = rounds.some(([round]) => round.right?.[i] < round.counts[i]);
    const cells = rounds.map(([round]) =>
      element("td", {}, element("div", {}, bar(round, i, most, "width"), element("b", {}, round.counts[i]), element("small", {}, round.counts[i] ? `(${share(round.counts[i], round.answers)})` : ""))),
    );
    return element("tr", {}, element("th", { scope: "row", className: right && !wrong ? "right" : "" }, label), ...cells);
  });
  if (rounds.some(([round]) => round.often?.length)) {
    const cells = rounds.map(([round]) => element("td", {}, element("small", {}, round.often.map(([value, count]) => `${count}\u00a0said\u00a0${value}`).join("; "))));
    rows.push(element("tr", {}, element("th", { scope: "row" }, element("small", {}, "Most often")), ...cells));
  }
  const corner = element("th", { scope: "col" }, element("small", {}, unit ? `Answer (${unit})` : "Answer"));
  const whole = element("table", { style: `--rounds: ${rounds.length}; --rows: ${rows.length}` }, element("thead", {}, element("tr", {}, corner, ...head)), element("tbody", {}, ...rows));
  return element("div", { className: "table", tabIndex: 0, role: "group", ariaLabel: "The votes" }, whole);
}

// Marks: under the figure and on its axis, a histogram for each round.
function marks({ id, figure, labels, unit }, rounds, most) {
  const span = (from, to) => `left: ${percent(Math.min(from, to))}; width: ${percent(Math.abs(to - from))};`;
  const [left, bottom, right, top] = figure.box;
  const image = $("results").querySelector(`img[src$="${id}"]`) ?? element("img", { src: `${path}/figure.png?${id}`, alt: figure.alt });
  const truth = figure.right ? [element("i", { style: `${span(...figure.right)} top: ${percent(1 - top)}; bottom: ${percent(bottom)}` })] : [];
  const strips = rounds.map(([round, number]) => {
    const used = [...labels.keys()].filter((i) => round.counts[i]);
    const columns = used.map((i) => element("div", { style: span(figure.edges[i][0], figure.edges[i + 1][0]) }, element("b", {}, round.counts[i]), bar(round, i, most, "height")));
    const ariaLabel = used.map((i) => `${labels[i]} ${unit}: ${round.counts[i]}`).join("; ");
    const strip = element("div", { className: "strip", role: "img", ariaLabel }, ...columns, element("i", { style: span(left, right) }));
    return element("div", {}, element("h3", {}, ...heading(round, number)), strip);
  });
  const ticks = figure.edges.slice(0, -1).filter((_, i) => i % 2 === 0).map(([place, text]) => element("small", { style: span(place, place) }, text));
  if (strips.length) strips.push(element("div", { className: "ticks", ariaHidden: "true" }, ...ticks, element("small", { style: span(right, right) }, unit)));
  return element("div", { className: "marks", style: `--rounds: ${rounds.length}` }, element("div", { className: "figure" }, image, ...truth), ...strips);
}

function draw({ here, question }) {
  say("here", `${several(here, "browser")} connected`);
  $("open").hidden = !question;
  if (!question) return;
  const { stage, rounds, labels, answer, why } = question;
  const voting = stage === "voting";
  say("count", voting ? `Round ${rounds.length}: ${several(rounds.at(-1).answers, "answer")} so far` : rounds.length ? "" : "No one answered.");

  // An answer that comes in changes the count alone.
  const shown = rounds.map((round, i) => [round, i]).filter(([round]) => round.counts);
  if (drawn === (drawn = JSON.stringify({ ...question, rounds: shown }))) return;
  const most = Math.max(...shown.flatMap(([round]) => round.counts.map((count) => count / round.answers)));
  const options = () => element("ul", {}, ...labels.map((label) => element("li", {}, label)));
  say("prompt", question.prompt);
  $("results").replaceChildren(question.figure ? marks(question, shown, most) : shown.length ? table(question, shown, most) : options());
  const reasons = (why ?? "").split("\n").map((paragraph) => element("p", {}, paragraph));
  $("why").replaceChildren(...(answer === undefined ? [] : [element("p", { className: "right" }, `The answer: ${answer}`), ...reasons]));
  const done = { reveal: !voting, explain: stage === "explained" };
  const next = voting ? "reveal" : stage === "explained" ? "close" : rounds.length > 1 ? "explain" : "again";
  for (const button of $("controls").children) {
    Object.assign(button, { ariaDisabled: String(Boolean(done[button.value])), className: button.value === next ? "next" : "" });
  }
}

// A reply that was overtaken by a later request is not drawn.
async function update(options) {
  const mine = ++latest;
  const state = await call("state", {}, options);
  if (mine === latest) draw(state);
  return state;
}

const act = (body) =>
  update({ method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }).then(() => say("problem", ""), complain);

async function listQuestions(chosen) {
  const lesson = $("lesson").value;
  $("ask").disabled = true;
  $("question").replaceChildren(new Option("Reading the lesson…"));
  const { questions = [], message = "" } = await call("questions", { lesson }).catch((error) => error);
  if (lesson !== $("lesson").value) return;
  say("problem", message);
  const options = questions.map(({ id, prompt }, i) => new Option(`${i + 1}. ${prompt}`, id, false, id === chosen));
  $("question").replaceChildren(...(options.length ? options : [new Option("No questions")]));
  $("ask").disabled = !options.length;
}

async function invite(typed) {
  const { address, qr, choices, warning } = await call("invitation", { seen: location.origin, typed });
  const [start, token] = address.split(/(?=\?)/);
  $("address").replaceChildren(element("span", {}, start), element("span", {}, token ?? ""));
  $("qr").src = qr;
  say("warning", warning);
  $("choices").replaceChildren(...choices.map((choice) => new Option(choice)));
  sessionStorage.setItem(path, ($("typed").value = typed && start));
  $("typed").placeholder = choices[0];
}

$("lesson").onchange = () => listQuestions();
$("pick").onsubmit = (event) => {
  event.preventDefault();
  act({ action: "ask", lesson: $("lesson").value, id: $("question").value });
};
$("controls").onclick = ({ target: { value: action } }) => {
  if (action && (action !== "discard" || confirm("Discard every round of this question?"))) act({ action });
};
$("correct").onsubmit = (event) => {
  event.preventDefault();
  invite($("typed").value).then(() => say("problem", ""), complain);
};

async function start() {
  for (let fresh = true; ; await new Promise((resolve) => setTimeout(resolve, 1000))) {
    try {
      const { question } = await update({ signal: AbortSignal.timeout(10000) });
      if (fresh) { // also after a break, since the server may be a new one
        if (question) $("lesson").value = question.lesson;
        listQuestions(question?.id);
        await invite(sessionStorage.getItem(path) ?? "");
      }
      fresh = false;
    } catch (error) {
      complain(error);
      fresh = true;
    }
  }
}
start();
