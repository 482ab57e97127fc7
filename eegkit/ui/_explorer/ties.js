// Handles and clickable points, which set the controls that ties.py has tied them to.
const percent = (share) => `${100 * share}%`;

// Along straight lines through `stops`, from one of their two columns to the other.
function between(stops, from, value) {
  const sorted = [...stops].sort((a, b) => a[from] - b[from]);
  const next = sorted.findIndex((stop) => stop[from] >= value);
  const [a, b] = [sorted[Math.max(next - 1, 0)], sorted.at(next)];
  if (next <= 0 || a[from] === b[from]) return b[1 - from];
  return a[1 - from] + ((value - a[from]) / (b[from] - a[from])) * (b[1 - from] - a[1 - from]);
}

function handle(panel, pointAt) {
  const el = element("div", { tabIndex: 0, role: "slider" }, element("span"));
  let frame, tie, number, grabbed;
  const node = () => panel.nodes[number];
  const position = () => between(tie.stops, 1, slider.place(node()));
  const go = (place) => {
    const value = slider.at(node(), place);
    if (value !== node().value) panel.set([number, value]);
  };
  const under = (event) => scale(frame, tie.along).value(pointAt(event)[tie.along]);
  el.onpointerdown = (event) => {
    event.stopPropagation();
    el.setPointerCapture(event.pointerId);
    panel.figure.leave(); // the readout would cover what is being moved
    grabbed = tie.width ? under(event) - position() : 0;
  };
  el.onpointermove = (event) => {
    if (grabbed === undefined) return;
    event.stopPropagation();
    go(between(tie.stops, 0, under(event) - grabbed));
  };
  el.onlostpointercapture = () => (grabbed = undefined);
  el.onkeydown = (event) => {
    const { min, max, step } = slider.range(node());
    const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };
    const place = { Home: min, End: max }[event.key] ?? slider.place(node()) + step * way[event.key];
    if (isNaN(place)) return;
    event.preventDefault();
    event.stopPropagation();
    go(place);
  };
  const update = (...now) => {
    [frame, tie] = now;
    number = panel.number(tie.drag);
    const axis = scale(frame, tie.along);
    const ends = [position(), position() + tie.width].map((end) => axis.clamp(axis.place(end)));
    const [left, bottom, right, top] = frame.box;
    const [start, length] = [Math.min(...ends), Math.abs(ends[1] - ends[0])];
    const box =
      tie.along === "x" ? [start, 1 - top, length, top - bottom] : [left, start, right - left, length];
    ["left", "top", "width", "height"].forEach((side, i) => (el.style[side] = percent(box[i])));
    const { min, max } = slider.range(node());
    Object.assign(el, {
      className: `eegkit-handle eegkit-along-${tie.along}${tie.width ? " eegkit-window" : ""}`,
      hidden: node().disabled || !tie.stops.length,
      ariaLabel: `${node().label}, on the figure`,
      ariaOrientation: tie.along === "x" ? "horizontal" : "vertical",
      ariaValueMin: min,
      ariaValueMax: max,
      ariaValueNow: slider.place(node()),
      ariaValueText: slider.text(node()),
    });
  };
  return { el, update };
}

// The values that a click at `point` would set, as [input, value] pairs; none if it hits nothing.
function picked(panel, frame, point, pixels) {
  const away = (tie, along, i, size) => {
    if (!tie[along]) return 0;
    return (scale(frame, along).place(tie[along][i] ?? NaN) - point[along]) * size;
  };
  let best = { distance: Infinity, values: [] };
  for (const tie of frame.ties.filter((tie) => tie.pick)) {
    const [i, distance] = nearest((tie.x ?? tie.y).length, (i) =>
      Math.hypot(away(tie, "x", i, pixels.width), away(tie, "y", i, pixels.height)),
    );
    const anywhere = !tie.x || !tie.y || frame.series.some(({ kind }) => kind === "grid");
    if (distance >= best.distance || !(anywhere || distance < 30)) continue;
    const values = Object.entries(tie.pick).map(([name, each]) => {
      const node = panel.nodes[panel.number(name)];
      const value = node.kind === "slider" && node.options && typeof each[i] === "number" ? slider.typed(node, `${each[i]}`) : each[i];
      return [panel.number(name), value];
    });
    best = { distance, values };
  }
  // A click beside a window brings the window there.
  const window = frame.ties.find((tie) => tie.width);
  if (best.values.length || !window) return best.values;
  const number = panel.number(window.drag);
  const start = scale(frame, window.along).value(point[window.along]) - window.width / 2;
  return [[number, slider.at(panel.nodes[number], between(window.stops, 0, start))]];
}
