kinds.toolbar = (panel, number, { labels, filename }) => {
  const figure = () => panel.figure;
  const code = element("pre", { hidden: true, tabIndex: 0, ariaLabel: "Copied text" });
  const tool = (label, title, onclick) => button(label, onclick, { title });
  const sign = (label, name, onclick) => button(label, onclick, { title: name, ariaLabel: name });

  // The clipboard is closed to a page on plain HTTP, so the text is shown too, ready to copy.
  async function copy(text, what) {
    if (!text) return;
    Object.assign(code, { textContent: text, hidden: false });
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    if (!copied) getSelection().selectAllChildren(code);
    panel.status.say(copied || document.execCommand("copy") ? `Copied ${what}.` : `Copy ${what} from here.`);
  }
  function link() {
    const [address, settings] = [new URL(location.href), pageLink()];
    address.searchParams.delete("token");
    settings.set("at", figure().key);
    address.hash = settings;
    return address.href;
  }

  const reset = tool("Reset", "Back to how this opened", () => panel.tell(number, "reset"));
  const pin = tool("Pin", "Keep these curves, to compare with other settings", () =>
    panel.tell(number, "pin", !panel.nodes[number].pinned),
  );
  const refit = tool("Refit axes", "Fit the axes to the data", () => panel.tell(number, "refit"));
  const closer = sign("+", "Zoom in", () => figure().step(0.5, 0));
  const zoomed = [
    sign("‹", "Pan left", () => figure().step(1, -0.4)),
    sign("›", "Pan right", () => figure().step(1, 0.4)),
    tool("Whole view", "Undo the zoom", () => figure().whole()),
  ];
  const saving = [
    tool("Save figure", "Save as PNG", () => save(figure().state().src, filename)),
    ...downloadButtons(panel, number, labels, panel.status),
  ];
  const copying = [
    tool("Copy Python", "A script that draws this figure", async () =>
      copy(await panel.tell(number, "script"), "the script"),
    ),
    tool("Copy link", "A link that restores this page's settings", () => copy(link(), "the link")),
  ];
  const groups = [[reset, pin, refit], [closer, ...zoomed], saving, copying].map((buttons) =>
    element("div", { className: "eegkit-joined" }, ...buttons),
  );
  const update = ({ pinned }) => {
    const { panels, stale, overflows, zoomed: close } = figure().state();
    for (const each of [pin, refit, closer, ...saving, copying[0]]) each.disabled = !panels || stale;
    for (const each of zoomed) each.disabled = !close || stale;
    pin.hidden = refit.hidden = saving[3].hidden = panels?.every((frame) => !frame.scaled); // a drawing
    reset.hidden = refit.hidden && !panel.settings().length;
    groups[1].hidden = !panels?.some((frame) => frame.zoomable);
    pin.textContent = pinned ? "Unpin" : "Pin";
    zoomed[2].classList.toggle("eegkit-primary", close);
    refit.classList.toggle("eegkit-urged", Boolean(overflows));
    refit.title = overflows ? "Some of the data now lie outside the axes" : "Fit the axes to the data";
  };
  return { el: element("div", { className: "eegkit-tools" }, ...groups, code), update };
};
