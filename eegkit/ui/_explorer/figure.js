// The picture and what can be done to it. Hovering and the zoom box need no kernel.
kinds.figure = (panel, number, { key, alt }) => {
  const image = element("img", { className: "eegkit-picture", alt, draggable: false });
  const [tip, band, dots, grips] = ["tip", "band", "dots", "grips"].map((name) =>
    element("div", { className: `eegkit-${name}`, hidden: name === "tip" || name === "band" }),
  );
  const keys = "Keys: plus and minus zoom, arrows pan, 0 shows the whole.";
  const named = { className: "eegkit-figure", tabIndex: 0, role: "group", ariaLabel: `Figure. ${keys}` };
  const stage = element("div", named, image, band, dots, grips, tip);
  const el = element("div", { className: "eegkit-stage" }, stage);
  const handles = [];
  let picture, about, numbers, inView, asked, drawing, drag, hovered, wanted, zooming;

  panel.size = () => {
    const width = el.clientWidth || Math.min(innerWidth, 900);
    return width < 560 ? "narrow" : width * devicePixelRatio > 1350 ? "sharp" : "wide";
  };
  const pointAt = (event) => {
    const { left, top, width, height } = stage.getBoundingClientRect();
    return { x: (event.clientX - left) / width, y: (event.clientY - top) / height };
  };
  const frameAt = (point) => about?.panels.find((frame) => inside(frame, point));
  const pixels = () => stage.getBoundingClientRect();

  // A stored picture has addresses where the kernel's has bytes.
  function show(next) {
    if (next === picture || !next?.about) return;
    [picture, about, numbers] = [next, JSON.parse(next.about), undefined];
    const old = image.src;
    if (typeof next.png === "string") image.src = next.png;
    else image.src = URL.createObjectURL(new Blob([next.png], { type: "image/png" }));
    if (old.startsWith("blob:")) setTimeout(() => URL.revokeObjectURL(old), 5000);
    stage.style.setProperty("--shape", about.shape[0] / about.shape[1]);
    stage.dataset.size = about.size;
    if (hovered) hover(hovered);
  }

  async function hover(point) {
    const frame = frameAt((hovered = point));
    tip.hidden = !frame?.scaled || [frame.x, frame.y].some(({ scale }) => !["linear", "log"].includes(scale));
    dots.replaceChildren();
    const pickable = frame && picked(panel, frame, point, pixels()).length;
    stage.style.cursor = pickable ? "pointer" : frame?.zoomable ? "crosshair" : "";
    if (tip.hidden) return;
    const mine = picture;
    if (!numbers && typeof mine.numbers === "string") {
      mine.fetched ??= fetch(mine.numbers).then((reply) => (reply.ok ? reply.arrayBuffer() : null));
      mine.fetched.then((got) => {
        if (got && mine === picture && !numbers) (numbers = new Float32Array(got)), hovered && hover(hovered);
      }, () => {});
    } else if (!numbers && mine.numbers) {
      const { buffer, byteOffset, byteLength } = mine.numbers;
      numbers = new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength));
    }
    const read = readOut(frame, numbers, point, pixels());
    const swatch = (colour) => element("i", { style: `background: ${colour}` });
    const row = ({ text, colour }) => element("div", {}, ...(colour ? [swatch(colour)] : []), text);
    tip.replaceChildren(...read.rows.map(row));
    for (const { x, y, colour } of read.dots) {
      Object.assign(dots.appendChild(swatch(colour)).style, { left: percent(x), top: percent(y) });
    }
    const { width, height } = pixels();
    const [x, y] = [point.x * width, point.y * height];
    const left = x + 16 + tip.offsetWidth > width ? x - 16 - tip.offsetWidth : x + 16;
    tip.style.left = `${Math.max(left, 0)}px`;
    tip.style.top = `${Math.max(0, Math.min(y - 12 - tip.offsetHeight, height - tip.offsetHeight))}px`;
  }
  const leave = () => (hover({ x: -1, y: -1 }), (hovered = undefined));

  // The zoom is a list of [panel, from, to], with one entry for each group of linked panels.
  const zooms = () => {
    const leaders = new Map(about?.panels.filter((f) => f.zoom).map((f) => [f.group, f.zoom]));
    return wanted ?? [...leaders].map(([group, zoom]) => [group, ...[...zoom].sort((a, b) => a - b)]);
  };
  async function zoomTo(ranges) {
    wanted = ranges;
    if (zooming) return;
    for (let sent; sent !== wanted; ) await (zooming = panel.tell(number, "zoom", (sent = wanted)));
    wanted = zooming = undefined;
    panel.paint();
  }
  function zoom(frame, ends) {
    const others = zooms().filter(([group]) => group !== frame.group);
    zoomTo([...others, [frame.group, ...ends.sort((a, b) => a - b)]]);
  }
  // Widen the view by `factor` and move it by a share of its width.
  function step(factor, share, frame) {
    frame ??= about?.panels.find((f) => f.zoom) ?? about?.panels.find((f) => f.zoomable);
    if (!frame) return;
    const limits = zooms().find(([group]) => group === frame.group)?.slice(1) ?? frame.x.limits;
    const { value } = scale({ box: [0, 0, 1, 1], x: { ...frame.x, limits } }, "x");
    zoom(frame, [0.5 + share - factor / 2, 0.5 + share + factor / 2].map(value));
  }

  stage.onpointerdown = (event) => {
    const [point, frame] = [pointAt(event), frameAt(pointAt(event))];
    if (!frame || event.button) return;
    drag = { frame, from: point.x, pan: event.shiftKey && frame.zoom };
    stage.setPointerCapture(event.pointerId);
    hover(point);
  };
  stage.onpointermove = (event) => {
    const point = pointAt(event);
    hover(point);
    if (!drag?.frame.zoomable || panel.figure.mark || panel.nodes[number].stale) return;
    const { frame, from } = drag;
    const axis = scale(frame, "x");
    drag.moved ||= Math.abs(point.x - from) * pixels().width > 6;
    if (!drag.moved) return;
    const [left, bottom, right, top] = frame.box;
    if (drag.pan) return zoom(frame, [left, right].map((end) => axis.value(end + from - point.x)));
    drag.to = axis.clamp(point.x);
    const sides = [Math.min(from, drag.to), 1 - top, Math.abs(drag.to - from), top - bottom];
    ["left", "top", "width", "height"].forEach((side, i) => (band.style[side] = percent(sides[i])));
    band.hidden = false;
  };
  stage.onpointerup = (event) => {
    if (!drag) return;
    const { frame, from, to, moved } = drag;
    const values = moved ? [] : picked(panel, frame, pointAt(event), pixels());
    if (values.length) panel.set(...values);
    panel.figure.mark?.(frame, scale(frame, "x").value(scale(frame, "x").clamp(pointAt(event).x)));
    const wide = Math.abs(to - from) * pixels().width > 6;
    const ends = [from, to].map(scale(frame, "x").value);
    if (wide && !panel.takeSpan?.(frame, ends)) zoom(frame, ends); // see marker.js
  };
  stage.onlostpointercapture = (event) => {
    if (event.target === stage) [drag, band.hidden] = [undefined, true];
  };
  stage.onpointercancel = stage.onblur = leave; // the page scrolls instead
  stage.onpointerleave = (event) => event.pointerType === "touch" || leave();
  stage.ondblclick = () => zooms().length && zoomTo([]);
  stage.onwheel = (event) => {
    const frame = frameAt(pointAt(event));
    if (!frame?.zoom || Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    step(1, event.deltaX / pixels().width, frame);
  };
  const moves = { "+": [0.5, 0], "=": [0.5, 0], "-": [2, 0], ArrowLeft: [1, -0.4], ArrowRight: [1, 0.4] };
  stage.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || panel.figure.mark) return;
    if (event.key in moves) step(...moves[event.key]);
    else if (event.key === "0" || event.key === "Escape") zoomTo([]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };

  // A figure is drawn anew only once it can be seen: after a change elsewhere, or for a new width.
  function update() {
    const node = panel.nodes[number];
    show(panel.model.get("picture", panel.size()));
    el.classList.toggle("eegkit-stale", node.stale);
    stage.hidden = !about;
    const ties = (about?.panels ?? []).flatMap((f) => f.ties.filter((t) => t.drag).map((t) => [f, t]));
    while (handles.length > ties.length) handles.pop().el.remove();
    ties.forEach((tie, i) => {
      if (!handles[i]) grips.append((handles[i] = handle(panel, pointAt)).el);
      handles[i].update(...tie);
    });
    const misfit = about && !node.button && about.size !== panel.size() && asked !== panel.size();
    if (inView && !drawing && (node.pending || misfit) && panel.el.ariaBusy !== "true") {
      asked = panel.size();
      drawing = panel.tell(number, "draw").finally(() => (drawing = undefined));
    }
  }
  const sight = new IntersectionObserver((seen) => ((inView = seen.at(-1).isIntersecting), update()), {
    rootMargin: "200px",
  });
  const room = new ResizeObserver(() => requestAnimationFrame(() => number in panel.nodes && panel.paint()));
  sight.observe(el);
  room.observe(el);

  panel.figure = {
    el,
    key,
    step,
    leave,
    whole: () => zoomTo([]),
    state: () => ({ ...about, ...panel.nodes[number], zoomed: zooms().length > 0, src: image.src }),
    link: () => zooms().map(([group, ...ends]) => [`${key}~zoom`, [group, ...ends.map((end) => +end.toPrecision(8))].join()]),
    async follow(link) {
      const ranges = link.getAll(`${key}~zoom`).map((text) => text.split(",").map(Number));
      const sound = ranges.filter((range) => range.length === 3 && range.every(Number.isFinite));
      if (sound.length && !panel.nodes[number].button) await zoomTo(sound);
    },
  };
  return { el, update, close: () => (sight.disconnect(), room.disconnect()) };
};
