const CHUNK = 512 * 1024;
// A shorter gap in the connection mends itself.
const GAP_MILLISECONDS = 3000;
const SAVE = "To keep it, use Export > Save analysis.";
const CLEAR_HELP = "Remove the work of all dashboards at this address from this browser.";
const NOTES = {
  none: "",
  kept: "Your work is kept in this browser.",
  partly: "Not all your work is kept in this browser.",
  refused: "Your work is not kept in this browser.",
  cleared: "Your work is not kept in this browser.",
};

/** What this tab remembers over a reload. A browser may forbid it. */
function tabMemory(name, value) {
  try {
    const before = sessionStorage.getItem(`${DATABASE} ${name}`);
    sessionStorage.setItem(`${DATABASE} ${name}`, value);
    return before;
  } catch {
    return null;
  }
}

function when(time) {
  const date = new Date(time), isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString([], { timeStyle: "short", ...(!isToday && { dateStyle: "medium" }) });
}

/** Give the status of the page's own server's answer about a kernel, if one comes. */
async function askAbout({ serverSettings, id }) {
  const asking = fetch(`${serverSettings.baseUrl}api/kernels/${id}`, { cache: "no-store" });
  return (await asking.catch(() => undefined))?.status;
}

function fill(box, words, buttons) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const shown = JSON.stringify([words, buttons]);
  if (box.dataset.shown === shown) return;
  box.dataset.shown = shown;
  box.classList.toggle("gw-hidden", !words);
  box.replaceChildren(
    make("span", { textContent: words }),
    ...buttons.map(([textContent, title, onclick]) =>
      make("button", { textContent, title, onclick, type: "button", className: "jupyter-button" }),
    ),
  );
}

class Locker {
  contents = new Map();
  writing = Promise.resolve();
  state = "none";

  constructor(model, el) {
    el.innerHTML = `<div class="gw-restore" role="status"></div><div class="gw-kept"></div>`;
    [this.model, this.banner, this.note] = [model, ...el.children];
    this.draw();
  }

  get isKept() {
    return this.state === "kept" || this.state === "partly";
  }

  async welcome({ scope, session }) {
    if (this.session) return;
    [this.scope, this.session] = [`${location.pathname} ${scope}`, session];
    const all = await shelves.list().catch(() => []);
    const earlier = all.filter((record) => record.scope === this.scope && record.session !== session);
    const ofThisTab = tabMemory(this.scope, session);
    // A notebook's kernel outlives a reload, and then nothing was lost.
    if (ofThisTab === session) return;
    this.offer = earlier.find((record) => record.session === ofThisTab) ?? earlier[0];
    this.draw();
    if (tabMemory("restores", "") && this.offer) this.restore();
  }

  chunk({ key, at }, [content]) {
    this.contents.set(key, new Blob([...(at ? [this.contents.get(key)] : []), content]));
  }

  record({ keys, label, trouble, worked }) {
    const { scope, session } = this, manifest = this.contents.get("manifest");
    const contents = (this.contents = new Map(keys.map((key) => [key, this.contents.get(key)])));
    const write = async () => {
      if (!session || this.state === "cleared" || (this.offer && !worked)) return;
      // The kernel sends all pieces anew to a page that has only just come.
      if ([...contents.values()].includes(undefined)) return;
      try {
        const record = { session, scope, label, keys, manifest, time: Date.now() };
        if (label) await shelves.put(record, contents, trouble ? undefined : this.restored);
        this.found(trouble ? "partly" : "kept", trouble);
      } catch (error) {
        const isFull = error?.name === "QuotaExceededError";
        this.found("refused", isFull ? "Your work is too large to keep in this browser." : "This browser cannot keep your work.");
      }
    };
    this.writing = this.writing.then(write);
  }

  found(state, trouble) {
    if (this.state === "cleared") return;
    if (trouble !== this.lastTrouble) this.trouble = this.lastTrouble = trouble;
    this.state = state;
    this.draw();
  }

  async restore() {
    const { offer, model } = this, id = `${Math.random()}`;
    this.restoring = true;
    this.draw();
    try {
      const parts = [offer.manifest, ...(await shelves.piecesOf(offer))], whole = new Blob(parts);
      const files = ["manifest", ...offer.keys].map((name, k) => ({ name, size: parts[k].size }));
      model.send({ id, files });
      for (let at = 0; at < whole.size; at += CHUNK) {
        model.send({ id, at }, undefined, [await whole.slice(at, at + CHUNK).arrayBuffer()]);
      }
    } catch {
      [this.offer, this.trouble] = [undefined, "That work is no longer in this browser."];
      this.answer({ restored: false });
    }
  }

  answer({ restored }) {
    if (restored) [this.restored, this.offer] = [this.offer?.session, undefined];
    this.restoring = false;
    this.draw();
  }

  /** Nothing more is kept after this, or the next click would leave a trace again. */
  clear() {
    [this.state, this.offer, this.trouble] = ["cleared", undefined, ""];
    this.model.send({ open: false });
    this.writing = this.writing.then(shelves.clear).catch(() => {}).then(() => this.draw());
  }

  /** Somebody else's work is cleared, and one's own is still kept. */
  async clearOffer() {
    this.clear();
    await this.writing;
    this.resume();
  }

  resume() {
    this.state = "none";
    this.model.send({ open: true });
    this.draw();
  }

  lose(isLost) {
    if (isLost === Boolean(this.lost)) return;
    this.lost = isLost ? "The connection to the server is lost." : "";
    this.draw();
    if (isLost) this.banner.scrollIntoView({ block: "nearest" });
  }

  async reload() {
    if ((await askAbout(this.model.widget_manager.kernel)) < 500) {
      if (this.isKept) tabMemory("restores", "now");
      location.reload();
    } else {
      this.lost = "The server does not answer. Try again when it is back.";
      this.draw();
    }
  }

  draw() {
    fill(this.banner, ...this.announcement());
    const clear = ["Clear", `${CLEAR_HELP} Nothing more is then kept.`, () => this.clear()];
    const resume = ["Keep it", "Keep the work in this browser, for after a reload.", () => this.resume()];
    fill(this.note, NOTES[this.state], [this.state === "cleared" ? resume : clear]);
  }

  announcement() {
    const close = (name) => ["Close", "Hide this line.", () => ((this[name] = undefined), this.draw())];
    if (this.lost) {
      const words = `${this.lost} ${NOTES[this.state]}`;
      return [words, [[this.isKept ? "Restore" : "Reload", "Connect again.", () => this.reload()]]];
    }
    if (this.restoring) return ["Restoring…", []];
    if (this.trouble) return [`${this.trouble} ${SAVE}`, [close("trouble")]];
    if (!this.offer) return ["", []];
    const restore = ["Restore", "Bring back the data, the settings and the map.", () => this.restore()];
    const words = `This browser has kept your work on ${this.offer.label}, from ${when(this.offer.time)}.`;
    return [words, [restore, ["Clear", CLEAR_HELP, () => this.clearOffer()], close("offer")]];
  }
}

/** A notebook has its own ways to say so, and must not be reloaded. */
function watchKernel(kernel, locker) {
  if (!kernel || !("voila" in document.body.dataset)) return () => {};
  let timer, isDead = false;
  const check = () => {
    isDead ||= /dead|restarting|terminating/.test(kernel.status);
    if (isDead || kernel.connectionStatus === "connected") {
      timer = clearTimeout(timer);
      locker.lose(isDead);
    } else {
      timer ??= setTimeout(() => locker.lose(true), GAP_MILLISECONDS);
    }
  };
  const signals = [kernel.statusChanged, kernel.connectionStatusChanged, kernel.disposed];
  for (const signal of signals) signal.connect(check);
  // A server that ends a kernel need not tell its page, so ask when the visitor comes back to it.
  let askedAt = 0;
  const ask = async () => {
    if (Date.now() - askedAt < GAP_MILLISECONDS) return;
    askedAt = Date.now();
    if ((await askAbout(kernel)) === 404) isDead = true;
    check();
  };
  const listening = new AbortController();
  for (const type of ["focus", "click", "keyup"]) {
    window.addEventListener(type, ask, { signal: listening.signal });
  }
  return () => (listening.abort(), signals.forEach((signal) => signal.disconnect(check)));
}

export default {
  initialize: keepListening,
  render({ model, el }) {
    const locker = new Locker(model, el);
    model.on("msg:custom", (message, buffers) => locker[message.is](message, buffers));
    // A script that was slow to load is deaf at first.
    const knock = () => (locker.session ? clearInterval(knocking) : model.send({ open: true }));
    const knocking = setInterval(knock, 3000);
    knock();
    const unwatch = watchKernel(model.widget_manager?.kernel, locker);
    return () => (clearInterval(knocking), unwatch());
  },
};
