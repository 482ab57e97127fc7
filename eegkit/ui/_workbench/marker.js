// While it is active, a drag along a time axis of the panel's figure marks and does not zoom.
kinds.marker = (panel, number) => {
  const progress = status();
  async function ask(name, ...args) {
    await panel.sending;
    await panel.ask(number, name, args).then(progress.say, (error) => progress.say(error.message, true));
  }
  panel.takeSpan = (frame, ends) =>
    panel.nodes[number].active && frame.x.label === "Time (s)" && ask("mark", Math.min(...ends), Math.max(...ends));
  const mark = button("Mark", () => ask("typed"));
  const buttons = element("div", { className: "eegkit-buttons" }, mark, button("Undo", () => ask("undo")));
  return { el: element("div", {}, buttons, progress.line), update: ({ active }) => (mark.disabled = !active) };
};
