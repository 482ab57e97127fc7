kinds.chooser = (panel, number, node) => {
  const { line, say, work } = status();
  const { multiple, accept } = node;
  const input = element("input", { type: "file", hidden: true, multiple, accept });
  const choose = button(node.label, () => input.click());
  choose.classList.toggle("eegkit-primary", multiple);
  const hint = element("span", { className: "eegkit-note" }, node.hint);
  const zone = element("div", { className: multiple ? "eegkit-drop" : "" }, choose, hint);
  const className = multiple ? "eegkit-upload" : "eegkit-load";

  async function send(files) {
    const problems = [];
    choose.disabled = true;
    for (const file of files) {
      try {
        work(`Sending ${file.name}`, 0);
        const chunk = await panel.ask(number, "begin", [file.name, file.size]);
        for (let at = 0; at < file.size; at += chunk) {
          const piece = await file.slice(at, at + chunk).arrayBuffer();
          await panel.ask(number, "add", [at], [piece]);
          work(`Sending ${file.name}`, (at + piece.byteLength) / file.size);
        }
      } catch (error) {
        const unreadable = "The browser cannot read it. If it is a folder, send its files or a zip.";
        problems.push(`${file.name}: ${error instanceof DOMException ? unreadable : error.message}`);
      }
    }
    work("Reading…");
    const words = await panel.ask(number, "finish").catch((error) => void problems.push(error.message));
    say([...problems, words].filter(Boolean).join("\n"), problems.length > 0);
    choose.disabled = false;
  }

  let queue = Promise.resolve(); // files dropped during an upload wait their turn
  const take = ([...files]) => files.length && (queue = queue.then(() => send(files)));
  input.onchange = () => {
    take(input.files);
    input.value = ""; // or choosing the same file again would do nothing
  };
  for (const kind of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(kind, (event) => {
      event.preventDefault();
      event.stopPropagation();
      zone.classList.toggle("eegkit-over", kind === "dragover");
      if (kind === "drop") take(event.dataTransfer.files);
    });
  }
  return { el: element("div", { className }, zone, input, line) };
};
