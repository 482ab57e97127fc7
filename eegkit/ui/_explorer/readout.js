// Between places on a picture and values on its axes, and what lies under the pointer.
// A place is a share of the picture's width or height, from its top left corner.
function scale(frame, along) {
  const { limits, scale } = frame[along];
  const [left, bottom, right, top] = frame.box;
  const [from, to] = along === "x" ? [left, right] : [1 - bottom, 1 - top];
  const [bend, unbend] = scale === "log" ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = limits.map(bend);
  return {
    place: (value) => from + ((bend(value) - low) / (high - low)) * (to - from),
    value: (place) => unbend(low + ((place - from) / (to - from)) * (high - low)),
    clamp: (place) => Math.max(Math.min(from, to), Math.min(place, Math.max(from, to))),
  };
}

const inside = (frame, { x, y }) =>
  scale(frame, "x").clamp(x) === x && scale(frame, "y").clamp(y) === y;

// The number of the item that is least far away, and how far.
function nearest(count, away) {
  let best = [-1, Infinity];
  for (let i = 0; i < count; i++) if (away(i) < best[1]) best = [i, away(i)];
  return best;
}

// A value as its axis would write it: by name, or to a digit more than a pixel can tell apart.
function written(axis, value) {
  const named = axis.names.find(([at]) => Math.abs(at - value) < 1e-4)?.[1];
  if (named) return named.replaceAll("\n", " ");
  if (!Number.isFinite(value)) return "no value";
  if (axis.scale === "log") return String(Number(value.toPrecision(3)));
  const digits = 3 - Math.floor(Math.log10(Math.abs(axis.limits[1] - axis.limits[0])));
  return String(Number(value.toFixed(Math.max(0, Math.min(digits, 20)))));
}

// "2.5 s" for the axis "Time (s)"; "40 µV" for "µV"; else the bare number.
function withUnit(axis, value) {
  // Between rows that have names, such as channels, a place means the nearest. Two may be a scale's ends.
  if (axis.names.length > 2 && Number.isFinite(value) && axis.names.every(([, name]) => /^\p{L}/u.test(name))) {
    value = axis.names[nearest(axis.names.length, (i) => Math.abs(axis.names[i][0] - value))[0]][0];
  }
  const unit = /\(([^()]{1,9})\)$/.exec(axis.label)?.[1] ?? /^(µV\S*|dB|Hz|%)$/.exec(axis.label)?.[1];
  const text = written(axis, value);
  return unit && !isNaN(text) ? `${text} ${unit}` : text;
}

function spoken(axis, value) {
  const name = axis.label.replace(/\s*\([^()]{1,9}\)$/, "");
  const text = withUnit(axis, value);
  return !name || text.endsWith(name) ? text : `${name}: ${text}`;
}

// What to read out at `point`: rows of text, and dots on the samples that they speak of.
function readOut(frame, numbers, point, pixels) {
  const [sx, sy] = [scale(frame, "x"), scale(frame, "y")];
  const [dx, dy] = [
    (x) => Math.abs(sx.place(x) - point.x) * pixels.width,
    (y) => Math.abs(sy.place(y) - point.y) * pixels.height,
  ];
  const [curves, marks] = [[], []];
  for (const { kind, name, colour, at, nx, ny, run } of numbers ? frame.series : []) {
    const x = (i) => numbers[at + i] + frame.x.limits[0];
    const y = (i) => numbers[at + nx + i];
    const found = (i, away, more) => ({ name, colour, x: x(i), y: y(i), away, ...more });
    if (kind === "grid") {
      const [[i], [j]] = [nearest(nx, (i) => dx(x(i))), nearest(ny, (j) => dy(y(j)))];
      const z = numbers[at + nx + ny + j * nx + i];
      if (i >= 0 && j >= 0) marks.push(found(i, 15, { y: y(j), z }));
    } else if (kind === "level") {
      const away = isNaN(x(0)) ? dy(y(0)) : dx(x(0));
      if (away < 5) marks.push(found(0, 10 + away));
    } else if (kind === "bars" || kind === "rows") {
      const [i, away] = nearest(nx, (i) => (kind === "bars" ? dx(x(i)) : dy(y(i))));
      if (i >= 0) marks.push(found(i, 16 + away));
    } else if (run) {
      // Among the samples of this pixel column, the one nearest the pointer: a spike can be read.
      const [i] = nearest(nx, (i) => Math.max(dx(x(i)), 1) + (dy(y(i)) || 0) / 1e4);
      const beside = sx.place(x(0)) > point.x === sx.place(x(nx - 1)) > point.x;
      if (i >= 0 && (!beside || dx(x(i)) < 8)) curves.push(found(i, dy(y(i)) || 1e6));
    } else {
      const [i, away] = nearest(nx, (i) => Math.hypot(dx(x(i)), dy(y(i))));
      if (away < 14) marks.push(found(i, away));
    }
  }
  const [mark] = marks.sort((a, b) => a.away - b.away);
  const closest = [...curves].sort((a, b) => a.away - b.away).slice(0, 6);
  const shown = mark && !(closest[0]?.away < mark.away) ? [mark] : curves.filter((c) => closest.includes(c));
  const lead = shown[0] === mark ? mark : closest[0];
  const { x, y } = lead ?? { x: sx.value(point.x), y: sy.value(point.y) };
  const rows = isNaN(x) ? [] : [{ text: spoken(frame.x, x) }];
  for (const { name, colour, y, z } of shown) {
    const value = name ? `${name}: ${withUnit(frame.y, y)}` : spoken(frame.y, y);
    rows.push({ colour, text: isNaN(y) && lead === mark ? name : value });
    if (z !== undefined) rows.push({ text: `Value: ${isNaN(z) ? "none" : Number(z.toPrecision(3))}` });
  }
  if (!lead) rows.push({ text: spoken(frame.y, y) });
  const dots = shown.map(({ x, y, colour }) => ({ x: sx.place(x), y: sy.place(y), colour }));
  return { rows: rows.filter((row) => row.text), dots: dots.filter((dot) => inside(frame, dot)) };
}
