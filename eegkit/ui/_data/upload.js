function render({ model, el }) {
  const { line, say, work } = status();
  const input = element("input", { type: "file", hidden: true });
  input.multiple = model.get("multiple");
  input.accept = model.get("accept");
  const button = element("button", { className: "jupyter-button" }, model.get("label"));
  button.classList.toggle("mod-primary", input.multiple);
  const hint = element("span", { className: "eegkit-note" }, model.get("hint"));
  const zone = element("div", { className: input.multiple ? "eegkit-drop" : "" }, button, hint);
  el.classList.add(input.multiple ? "eegkit-upload" : "eegkit-load");
  el.append(zone, input, line);

  async function send(files) {
    const problems = [];
    button.disabled = true;
    for (const file of files) {
      try {
        work(`Sending ${file.name}`, 0);
        const chunk = await ask(model, "begin", [file.name, file.size]);
        for (let at = 0; at < file.size; at += chunk) {
          const piece = await file.slice(at, at + chunk).arrayBuffer();
          await ask(model, "add", [at], [piece]);
          work(`Sending ${file.name}`, (at + piece.byteLength) / file.size);
        }
      } catch (error) {
        const unreadable = "The browser cannot read it. If it is a folder, send its files or a zip.";
        problems.push(`${file.name}: ${error instanceof DOMException ? unreadable : error.message}`);
      }
    }
    work("Reading…");
    const words = await ask(model, "finish").catch((error) => void problems.push(error.message));
    say([...problems, words].filter(Boolean).join("\n"), problems.length > 0);
    button.disabled = false;
  }

  let queue = Promise.resolve(); // files dropped during an upload wait their turn
  const take = ([...files]) => files.length && (queue = queue.then(() => send(files)));
  button.onclick = () => input.click();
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
}

export default { render };
