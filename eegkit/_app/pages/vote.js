// Follows the class poll, where the server has one. While the lecturer has a question open, its
// answers go to the server and its explanation is held back.
function followPoll() {
  let [poll, problem, line, waiting, tries] = [settings.poll, "", null, 0, 0];
  let asked, inView, arrived;
  const find = (id) => [...document.querySelectorAll(".eegkit-question")].find((form) => form.dataset.id === id);
  const link = element("a", {}, "The class has a question. Go to it");
  const call = document.getElementById("bar").appendChild(element("div", { className: "eegkit-call", role: "status" }));
  const watcher = new IntersectionObserver((seen) => ((inView = seen.at(-1).isIntersecting), apply()), { rootMargin: "-80px 0px" });

  function apply() {
    const [before, here] = [asked, poll.lesson === document.body.dataset.lesson];
    asked = here ? find(poll.id) : undefined;
    if (asked !== before) {
      watcher.disconnect();
      if ((inView = Boolean(asked))) watcher.observe(asked);
      before?.hold(null);
    }
    const given = poll.value !== null;
    const state = poll.voting
      ? given ? "Your answer is counted. You can change it until the votes are shown." : "Your answer goes to the class poll, without your name."
      : `Voting has ended${given ? ", and your answer is counted" : ""}. The explanation waits for the lecturer.`;
    asked?.hold({ ...poll, title: `Class poll, round ${poll.number}.`, note: problem || state, problem: Boolean(problem) });
    const wanted = Boolean(poll.voting) && !given && !inView;
    if (wanted) link.href = `${here ? "" : `${settings.base}voila/render/${encodeURIComponent(poll.lesson)}`}${location.search}#question-${poll.id}`;
    if (wanted !== link.isConnected) call.replaceChildren(...(wanted ? [link] : []));
  }

  function hear(next) {
    if (JSON.stringify(next) !== JSON.stringify(poll)) [poll, problem] = [next, ""];
    apply();
  }

  function goTo(hash) {
    const form = find(hash.replace("#question-", ""));
    form?.parentElement.closest(".eegkit").scrollIntoView();
    return form;
  }

  // The server speaks at least every half minute. After a longer silence the line is dead.
  function listen(again = true) {
    const later = (seconds) => (clearTimeout(waiting), (waiting = setTimeout(listen, 1000 * seconds)));
    if (line) Object.assign(line, { onclose: null, onmessage: null }).close();
    if (!again) return clearTimeout(waiting);
    line = new WebSocket(new URL(`${settings.base}eegkit/vote/live`, location).href.replace("http", "ws"));
    line.onmessage = ({ data }) => ((tries = 0), later(60), hear(JSON.parse(data)));
    line.onclose = () => later(Math.min(2 ** tries++, 10) * (0.5 + Math.random()));
    later(60);
  }

  addEventListener("eegkit-answer", async ({ target, detail: { value } }) => {
    if (target !== asked) return;
    const { round } = poll;
    const headers = { "X-XSRFToken": settings.xsrf, "Content-Type": "application/json" };
    const sending = { headers, body: JSON.stringify({ round, value }), signal: AbortSignal.timeout(15000) };
    const reply = await request("POST", "eegkit/vote", sending).catch(() => {});
    const body = await reply?.json().catch(() => {});
    if (reply?.status === 409) listen(); // this page has missed a change
    if (poll.round !== round || !poll.voting) return;
    problem = reply?.ok && body ? "" : `That was not counted. ${body?.message ?? "The server does not answer: try again."}`;
    hear(problem ? poll : body);
  });
  const painted = () => {
    if (!asked) apply();
    if (!arrived && find(location.hash.replace("#question-", ""))) arrived = requestAnimationFrame(() => goTo(location.hash));
  };
  link.onclick = (event) => asked && (event.preventDefault(), goTo(link.hash).querySelector("input")?.focus({ preventScroll: true }));
  addEventListener("eegkit-change", painted);
  addEventListener("hashchange", () => goTo(location.hash));
  addEventListener("online", () => listen());
  addEventListener("pagehide", () => listen(false));
  addEventListener("pageshow", (event) => event.persisted && listen());
  document.addEventListener("visibilitychange", () => document.hidden || listen()); // a phone wakes
  painted();
  listen();
}
// Once page.js has run, and before anything is drawn: an earlier answer must not show its explanation.
queueMicrotask(() => settings.poll && followPoll());
