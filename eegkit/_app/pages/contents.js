// What any lesson page has: its panels, progress through the course, and the glossary's words.
function showProgress() {
  const tasks = [...document.querySelectorAll(".eegkit-question, .eegkit-message > .eegkit-challenge")];
  const key = `progress:${document.body.dataset.lesson}`;
  // A challenge is off the page while its figure shows an error.
  const known = new Map(tasks.map((task) => [task.dataset.id, task.classList.contains("eegkit-done")]));
  showProgress.all = new Map([...(showProgress.all ?? []), ...known]);
  const states = [...showProgress.all.values()];
  if (states.length) kept.set(key, [states.filter(Boolean).length, states.length]);
  for (const place of document.querySelectorAll("[data-progress]")) {
    const [done, all] = kept.get(`progress:${place.dataset.progress}`) ?? [];
    const words = !all ? "" : done === all ? "✓ done" : `${done} of ${all}`;
    if (place.textContent !== words) place.textContent = words;
    place.title = "Questions and challenges done in this browser";
  }
}

// The first use of a term in each section shows its meaning on hover, tap or focus.
function markTerms() {
  const entries = [...document.querySelectorAll("#glossary dt")].flatMap((entry) =>
    entry.dataset.names.split("|").map((name) => [name, entry]),
  );
  if (!entries.length) return;
  const meanings = new Map(entries.flatMap(([name, entry]) => [name, name[0].toUpperCase() + name.slice(1)].map((n) => [n, entry])));
  const names = [...meanings.keys()].sort((a, b) => b.length - a.length);
  const choice = names.map((name) => name.replace(/[^\p{L}\d ]/gu, (c) => `\\u{${c.codePointAt(0).toString(16)}}`).replaceAll(" ", "\\s"));
  const pattern = new RegExp(`(?<![\\p{L}\\d_-])(${choice.join("|")})s?(?![\\p{L}\\d_-])`, "gu");
  const seen = new Set();
  for (const block of document.querySelectorAll(".prose > :is(h2, p, ul, ol, blockquote), .eegkit-question legend")) {
    if (block.tagName === "H2") {
      seen.clear();
      continue;
    }
    const [walker, texts] = [document.createTreeWalker(block, NodeFilter.SHOW_TEXT), []];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts.filter((text) => !text.parentElement.closest("a, code, svg"))) {
      const entryOf = (match) => meanings.get(match[1].replace(/\s/g, " "));
      const fresh = [...text.data.matchAll(pattern)].filter((match) => !seen.has(entryOf(match)) && seen.add(entryOf(match)));
      for (const match of fresh.reverse()) {
        const word = text.splitText(match.index);
        word.splitText(match[0].length);
        const term = element("span", { className: "term", tabIndex: 0 });
        term.dataset.meaning = entryOf(match).nextElementSibling.firstChild.textContent;
        word.replaceWith(term);
        term.append(word);
      }
    }
  }
}

function explain(event) {
  const [tip, term] = [document.getElementById("meaning"), event.target.closest?.(".term")];
  document.querySelector("[aria-describedby=meaning]")?.removeAttribute("aria-describedby");
  tip.hidden = !term || event.key === "Escape";
  if (tip.hidden) return;
  term.setAttribute("aria-describedby", "meaning");
  tip.textContent = term.dataset.meaning;
  const { left, bottom } = term.getClientRects()[0];
  tip.style.left = "0";
  tip.style.left = `${Math.max(8, Math.min(left, document.body.clientWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${bottom + scrollY + 4}px`;
}

function showPanels(cells, models) {
  for (const [cell, numbers] of Object.entries(cells)) {
    const output = document.querySelector(`[data-cell="${cell}"]`);
    for (const number of numbers) new Panel(models[number], output.appendChild(element("div")));
  }
  for (const panel of panels) panel.paint(); // now that each knows its width
  markTerms();
  showProgress();
  for (const event of ["eegkit-change", "storage"]) addEventListener(event, showProgress);
  for (const event of ["pointerover", "focusin", "click"]) addEventListener(event, explain);
  const close = (but) => document.querySelectorAll("#bar details").forEach((menu) => menu === but || (menu.open = false));
  addEventListener("click", ({ target }) => close(!target.closest("a") && target.closest("details")));
  addEventListener("keydown", (event) => event.key === "Escape" && (close(), explain(event)));
  // A dark page leads to dark pages.
  const theme = new URLSearchParams(location.search).get("theme");
  for (const link of theme ? document.querySelectorAll("a[href*='.ipynb']:not([href*='//'])") : []) {
    link.search = new URLSearchParams({ theme });
  }
}
