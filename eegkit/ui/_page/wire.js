// Call a function in the kernel and wait for its answer: see wire.py.
function ask(model, name, args = [], buffers = []) {
  const id = Math.random().toString(36).slice(2);
  return new Promise((resolve, reject) => {
    const hear = (reply, pieces) => {
      if (reply.id !== id) return;
      model.off("msg:custom", hear);
      if ("error" in reply) reject(new Error(reply.error));
      else resolve(pieces?.length ? pieces[0] : reply.value);
    };
    model.on("msg:custom", hear);
    model.send({ id, name, args }, undefined, buffers);
  });
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A progress bar and a line of text. Names go in as text, never as HTML.
function status() {
  const bar = element("progress", { hidden: true, ariaLabel: "Progress" });
  const words = element("span");
  const className = "eegkit-status tex2jax_ignore mathjax_ignore";
  const line = element("div", { className, role: "status" }, bar, words);
  let patience;
  const show = (text, busy, problem) => {
    clearTimeout(patience);
    bar.hidden = !busy;
    words.textContent = text;
    line.classList.toggle("eegkit-problem", problem);
  };
  return {
    line,
    say: (text, problem = false) => show(text, false, problem),
    work(text, share) {
      show(text, true, false);
      if (share === undefined) bar.removeAttribute("value");
      else bar.value = share;
      const hint = " (Still waiting. If nothing changes for minutes, reload the page.)";
      patience = setTimeout(() => (words.textContent = text + hint), 45000);
    },
  };
}
