function render({ model, el }) {
  const { line, say, work } = status();
  const buttons = model.get("labels").map((label) => {
    const onclick = () => save(label);
    return element("button", { className: "jupyter-button mod-primary", onclick }, label);
  });
  el.append(element("div", { className: "eegkit-buttons" }, ...buttons), line);

  async function save(label) {
    for (const button of buttons) button.disabled = true;
    try {
      work("Preparing…");
      const [name, size] = await ask(model, "make", [label]);
      const pieces = [];
      for (let at = 0; at < size; at += pieces.at(-1).size) {
        work(`Fetching ${name}`, at / size);
        pieces.push(new Blob([await ask(model, "piece", [at])]));
      }
      const href = URL.createObjectURL(new Blob(pieces, { type: "application/octet-stream" }));
      element("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      say(`Sent ${name} to your downloads.`);
    } catch (error) {
      say(error.message, true);
    }
    for (const button of buttons) button.disabled = false;
  }
}

export default { render };
