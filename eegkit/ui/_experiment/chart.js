// Lines on a canvas, for the experiment's trace, spectrum and results. A null breaks a line.
function liveChart(canvas, { x: [from, to], lines, log, band, units, range, mark }) {
  const [width, height, dense] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  if (!width) return;
  Object.assign(canvas, { width: width * dense, height: height * dense });
  const [pen, style] = [canvas.getContext("2d"), getComputedStyle(canvas)];
  pen.scale(dense, dense);
  pen.font = `12px ${style.fontFamily}`;
  const level = (y) => (log ? Math.log10(Math.max(y, 1e-4)) : y);
  const known = range ?? lines.flatMap((line) => line.y.filter((y) => y !== null));
  let [low, high] = known.length ? [Math.min(...known), Math.max(...known)].map(level) : [0, 1];
  if (log) [low, high] = [Math.floor(low), Math.ceil(high)];
  if (high === low) high += 1;
  const [left, right, top, bottom] = [44, width - 10, 22, height - 34];
  const across = (x) => left + ((x - from) / (to - from)) * (right - left);
  const up = (y) => bottom - ((y - low) / (high - low)) * (bottom - top);
  const ticks = (a, b, least = 0) => {
    const power = 10 ** Math.floor(Math.log10((b - a) / 6));
    const step = Math.max([1, 2, 5, 10].find((n) => (b - a) / (n * power) <= 6) * power, least);
    const first = Math.ceil(a / step - 1e-9);
    return Array.from({ length: Math.floor(b / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
  };
  const write = (text, x, y, textAlign, fillStyle = style.color) =>
    Object.assign(pen, { textAlign, fillStyle }).fillText(text, x, y);
  const short = (n) => String(Number(n.toPrecision(6))).replace("-", "−");

  pen.fillStyle = "#8882";
  if (band) pen.fillRect(across(band[0]), top, across(band[1]) - across(band[0]), bottom - top);
  for (const y of ticks(low, high, log ? 1 : 0)) {
    Object.assign(pen, { fillStyle: "#8884" }).fillRect(left, up(y), right - left, 1);
    write(short(log ? 10 ** y : y), left - 5, up(y) + 4, "right");
  }
  for (const x of ticks(from, to)) write(short(x), across(x), bottom + 15, "center");
  write(units[0], (left + right) / 2, height - 4, "center");
  write(units[1], 2, 12, "left");
  write(mark ?? "", right, 12, "right");

  const colours = ["#0072b2", "#d55e00"];
  lines.forEach(({ name }, i) => name && write(`${i ? "━" : "┅"} ${name}`, right - 4, top + 15 * (i + 1), "right", colours[i]));
  pen.rect(left, top, right - left, bottom - top);
  pen.clip();
  lines.forEach(({ y, name, faint }, i) => {
    pen.beginPath();
    y.forEach((value, k) => {
      if (value === null) return;
      pen[k && y[k - 1] !== null ? "lineTo" : "moveTo"](left + (k / (y.length - 1)) * (right - left), up(level(value)));
    });
    pen.setLineDash(name && !i ? [5, 3] : []);
    Object.assign(pen, { strokeStyle: faint ? `${colours[0]}80` : colours[i], lineWidth: name ? 2 : 1.2 }).stroke();
  });
}
