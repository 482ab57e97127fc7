// Shows the stored panels at once, then connects them to a kernel, and again whenever it is lost.
const settings = JSON.parse(document.getElementById("settings").textContent);
const notice = document.getElementById("notice");
const request = (method, path, more) =>
  fetch(settings.base + path, { method, headers: { "X-XSRFToken": settings.xsrf }, ...more });
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
const unique = () => crypto.getRandomValues(new BigUint64Array(2)).join("");
const [models, session] = [[], unique()];
let [kernel, socket, queue, connecting, left] = [null, null, [], false, false];

// What a panel's script needs of an ipywidgets model.
class Model {
  listeners = [];
  constructor(number, { nodes, pictures }) {
    Object.assign(this, { number, pictures, state: { nodes } });
  }
  get = (name, size) => this.state[name] ?? this.pictures[size] ?? this.pictures.wide;
  on = (event, listener) => this.listeners.push([event, listener]);
  fire = (fired, ...args) => this.listeners.forEach(([event, f]) => event === fired && f(...args));
  send = (content, _, buffers) => this.post({ method: "custom", content }, buffers);
  post(data, buffers = []) {
    const message = pack({ comm_id: String(this.number), data }, buffers);
    if (socket) socket.send(message);
    else queue.push(message);
  }
  hear({ method, state, buffer_paths: paths, content }, buffers) {
    if (method === "custom") return this.fire("msg:custom", content, buffers);
    paths.forEach(([name, key], i) => (state[name][key] = buffers[i]));
    if (!state.picture?.about) delete state.picture;
    Object.assign(this.state, state);
    this.used = true;
    this.fire("change:nodes");
  }
}

// Jupyter's websocket protocol, version 1: a count, the offsets, then the parts.
function pack(content, buffers) {
  const header = { msg_id: unique(), msg_type: "comm_msg", session, username: "", version: "5.3" };
  const texts = ["shell", ...[header, {}, {}, content].map((part) => JSON.stringify(part))];
  const parts = [...texts.map((text) => new TextEncoder().encode(text)), ...buffers];
  const offsets = [8 * (parts.length + 2)];
  for (const part of parts) offsets.push(offsets.at(-1) + part.byteLength);
  const head = new BigUint64Array([offsets.length, ...offsets].map(BigInt));
  const whole = new Uint8Array(offsets.at(-1));
  whole.set(new Uint8Array(head.buffer));
  parts.forEach((part, i) => whole.set(new Uint8Array(part), offsets[i]));
  return whole;
}

function hear({ data }) {
  const number = (i) => Number(new DataView(data).getBigUint64(8 * i, true));
  const part = (i) => new DataView(data, number(i + 1), number(i + 2) - number(i + 1));
  const content = JSON.parse(new TextDecoder().decode(part(4)));
  const buffers = Array.from({ length: number(0) - 6 }, (_, i) => part(5 + i));
  if (content.comm_id) models[content.comm_id].hear(content.data, buffers);
  else if (["dead", "restarting"].includes(content.execution_state)) lose();
}

function lose() {
  if (!socket) return;
  Object.assign(socket, { onclose: null, onmessage: null }).close();
  socket = null;
  for (const model of models) (model.lost = true), model.fire("lost");
  connect();
}

const leaveToVoila = () => {
  const address = new URL(location.href);
  address.searchParams.set("plain", "");
  location.replace(address);
  return new Promise(() => {});
};

// The kernel that this page had, if it is still there, or else a new one.
async function findKernel() {
  if (kernel && (await request("GET", `api/kernels/${kernel}`)).status !== 404) return false;
  const reply = await request("POST", `eegkit/lessons/${settings.lesson}`);
  if (reply.status === 409) await leaveToVoila();
  if (reply.status === 403) throw new RangeError("This page has lost its connection. Reload it to go on.");
  if (reply.status === 503) throw new RangeError((await reply.json()).message);
  const started = await reply.json();
  if (!reply.ok) throw new Error(started.message);
  kernel = started.kernel;
  if (started.key !== settings.key) location.reload(); // other data, or an edited lesson
  return true;
}

async function connect() {
  if (connecting) return;
  connecting = true;
  for (let tries = 0, anew = false; !socket && !left; tries++) {
    try {
      anew = (await findKernel()) || anew;
      const address = new URL(`${settings.base}api/kernels/${kernel}/channels`, location);
      address.search = `session_id=${unique()}`;
      const opening = new WebSocket(address.href.replace("http", "ws"), "v1.kernel.websocket.jupyter.org");
      opening.binaryType = "arraybuffer";
      setTimeout(() => opening.readyState || opening.close(), 20000); // its kernel may have died
      await new Promise((onopen, onclose) => Object.assign(opening, { onopen, onclose }));
      socket = Object.assign(opening, { onmessage: hear, onclose: lose });
      const uploaded = anew && document.querySelector(".eegkit-file");
      notice.textContent = uploaded ? "The connection is back, but your files are gone. Upload them again." : "";
      for (const model of models) {
        if (model.lost) model.fire("found", anew);
        // A new kernel starts from the stored page; the old one may have moved on unheard.
        if (model.lost && anew && model.used) model.send({ node: 1, name: "set", args: [[]] });
        if (model.lost && (model.used || !anew)) model.post({ method: "request_state" });
        model.lost = false;
      }
      for (const message of queue.splice(0)) socket.send(message);
    } catch (error) {
      const known = error instanceof RangeError;
      if (known || tries) notice.textContent = known ? error.message : "This page has lost its connection, and is trying again.";
      await pause(Math.min(0.5 * 2 ** tries, 8) * (0.75 + Math.random() / 2));
    }
  }
  connecting = false;
  document.body.dataset.kernel = socket ? kernel : "";
}

// After a sleep the socket can look open although the server has closed it.
async function check() {
  if (!socket) return;
  const reply = await request("GET", `api/kernels/${kernel}`, { signal: AbortSignal.timeout(20000) }).catch(() => {});
  if (!reply?.ok || !(await reply.json()).connections) lose();
}

async function start() {
  let { rendering } = settings;
  document.body.classList.toggle("waiting", !rendering);
  for (let failed = 0; !rendering?.panels; ) {
    const reply = await request("GET", `eegkit/lessons/${settings.lesson}`).catch(() => {});
    if (reply?.status === 409 || (reply?.status === 500 && ++failed > 2)) await leaveToVoila();
    if (reply?.ok) settings.key = (rendering = await reply.json()).key;
    else await pause(3);
  }
  document.body.classList.remove("waiting");
  models.push(...rendering.panels.map((panel, number) => new Model(number, panel)));
  showPanels(rendering.cells, models);

  // The address holds the settings, so a reload or a restored tab comes back as it was.
  let noting;
  const note = () => {
    if ([...panels].some((panel) => panel.following)) return;
    const hash = String(pageLink());
    if (hash || location.hash.includes("=")) history.replaceState(null, "", hash ? `#${hash}` : location.href.split("#")[0]);
  };
  addEventListener("eegkit-change", () => (clearTimeout(noting), (noting = setTimeout(note, 300))));
  addEventListener("hashchange", () => panels.forEach((panel) => panel.follow(linked())));
  addEventListener("pagehide", () => {
    left = true;
    if (kernel) request("DELETE", `api/kernels/${kernel}`, { keepalive: true });
    lose();
  });
  addEventListener("pageshow", (event) => event.persisted && ((left = false), connect()));
  for (const event of ["focus", "online"]) addEventListener(event, check);
  setInterval(check, 20000);
  if (models.length) connect();
}
start();
