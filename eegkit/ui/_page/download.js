function save(href, name) {
  element("a", { href, download: name }).click();
}

// Have the kernel make a file, and fetch it piece by piece: see download.py.
async function download(panel, number, label, { say, work }) {
  try {
    work("Preparing…");
    await panel.sending;
    const [name, size] = await panel.ask(number, "make", [label]);
    const pieces = [];
    for (let at = 0; at < size; at += pieces.at(-1).size) {
      work(`Fetching ${name}`, at / size);
      pieces.push(new Blob([await panel.ask(number, "piece", [at])]));
    }
    const href = URL.createObjectURL(new Blob(pieces, { type: "application/octet-stream" }));
    save(href, name);
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    say(`Sent ${name} to your downloads.`);
  } catch (error) {
    say(error.message, true);
  }
}

// The kernel keeps one file at a time, so the buttons wait for each other.
function downloadButtons(panel, number, labels, progress) {
  let queue = Promise.resolve();
  const onclick = (label) => (queue = queue.then(() => download(panel, number, label, progress)));
  return labels.map((label) => button(label, () => onclick(label)));
}

kinds.downloads = (panel, number, { labels }) => {
  const progress = status();
  const buttons = downloadButtons(panel, number, labels, progress);
  for (const each of buttons) each.classList.add("eegkit-primary");
  const row = element("div", { className: "eegkit-buttons" }, ...buttons);
  return { el: element("div", {}, row, progress.line) };
};
