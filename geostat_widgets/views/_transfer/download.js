// A file arrives in pieces over the kernel's channel, as Voila serves no files.
export default {
  initialize({ model }) {
    keepListening({ model });
    let pieces = [];
    model.on("msg:custom", ({ first, name, type }, buffers) => {
      pieces = [...(first ? [] : pieces), ...buffers];
      if (name === undefined) return;
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(pieces, { type }));
      link.download = name;
      link.click();
      pieces = [];
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    });
  },
  // The menu around this widget closes at Escape, and at a click elsewhere.
  render({ model, el }) {
    const listening = new AbortController();
    const dismiss = (event) => {
      const menu = el.closest(".gw-menu");
      const leaves = event.type === "keydown" ? event.key === "Escape" : !menu?.contains(event.target);
      if (leaves && menu?.querySelector(".gw-popup:not(.gw-hidden)")) model.send({ dismissed: true });
    };
    for (const type of ["keydown", "pointerdown"]) {
      document.addEventListener(type, dismiss, { capture: true, signal: listening.signal });
    }
    return () => listening.abort();
  },
};
