// Pieces stay far below any server's limit on a websocket message.
const PIECE = 512 * 1024;
const AHEAD = 6;
// A text box freezes the page on much more than this, so a longer paste bypasses it.
const MOST_SHOWN = 200_000;
const PATIENCE = 60_000;

export default {
  initialize: keepListening,
  render({ model, el }) {
    el.innerHTML = `<button type="button" class="jupyter-button"></button>
      <input type="file" multiple hidden><span class="gw-hint" role="status"></span>`;
    const [button, input, status] = el.children;
    const box = model.get("text_name") ? document.createElement("textarea") : null;
    let sending = null;

    const rest = () => {
      button.textContent = model.get("label");
      button.title = model.get("help");
      status.textContent = model.get("note");
    };
    const stop = () => {
      clearTimeout(sending?.timer);
      sending = null;
      rest();
    };
    const expectAnswer = () => {
      clearTimeout(sending.timer);
      const complain = () => (status.textContent = "The server is busy, or the connection is lost.");
      sending.timer = setTimeout(complain, PATIENCE);
    };
    const start = (files) => {
      if (!files.length) return;
      stop();
      const whole = new Blob(files);
      sending = { id: `${Math.random()}`, whole, sent: 0, queue: Promise.resolve() };
      button.textContent = "Stop";
      button.title = "Stop the upload.";
      status.textContent = "Sending…";
      model.send({ id: sending.id, files: files.map(({ name, size }) => ({ name, size })) });
      expectAnswer();
    };
    const sendPiece = async (job, at) => {
      if (job !== sending) return;
      try {
        const piece = await job.whole.slice(at, at + PIECE).arrayBuffer();
        if (job === sending) model.send({ id: job.id, at }, undefined, [piece]);
      } catch {
        model.send({ id: job.id, unreadable: true });
      }
    };
    const answered = ({ id, received, done, clear }) => {
      if (clear) box.value = "";
      const job = sending;
      if (!job || job.id !== id) return;
      if (done) return stop();
      const share = Math.floor((100 * received) / job.whole.size);
      status.textContent = share < 100 ? `Sending… ${share} %` : "Reading…";
      expectAnswer();
      for (; job.sent < Math.min(job.whole.size, received + AHEAD * PIECE); job.sent += PIECE) {
        const at = job.sent;
        job.queue = job.queue.then(() => sendPiece(job, at));
      }
    };

    button.onclick = () => {
      if (!sending) return input.click();
      model.send({ id: sending.id, stopped: true });
      stop();
    };
    input.onchange = () => {
      start([...input.files]);
      input.value = ""; // The same file can then be chosen again.
    };
    if (box) {
      let typing;
      const send = (text) => text.trim() && start([new File([text], model.get("text_name"))]);
      Object.assign(box, { placeholder: model.get("label"), title: model.get("help") });
      Object.assign(box, { rows: 1, wrap: "off", spellcheck: false, ariaLabel: box.title });
      box.oninput = () => {
        clearTimeout(typing);
        typing = setTimeout(() => send(box.value), 400);
      };
      box.onpaste = (event) => {
        const text = event.clipboardData.getData("text/plain");
        if (text.length < MOST_SHOWN) return;
        event.preventDefault();
        box.value = "";
        send(text);
      };
      button.replaceWith(box);
      input.remove();
    }
    // Within a dialog, all of it takes a dropped file.
    const dropping = (event) => {
      const zone = model.get("takes_drops") ? el.closest(".gw-drop-zone") : el;
      const nearest = event.target.closest?.(".gw-upload:has(input), .gw-drop-zone");
      if (!nearest || ![el, zone].includes(nearest)) return;
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.type === "drop") start([...event.dataTransfer.files]);
    };
    const listening = new AbortController();
    for (const type of ["dragover", "drop"]) {
      document.addEventListener(type, dropping, { capture: true, signal: listening.signal });
    }
    model.on("msg:custom", answered);
    for (const name of ["label", "note", "help"]) model.on(`change:${name}`, () => sending || rest());
    rest();
    return () => {
      listening.abort();
      stop();
    };
  },
};
