const DRAGGED = ".noUi-target, .gw-pointable .gw-plot, .leaflet-marker-draggable";
const SLIDING_KEYS = /^(Arrow|Page|Home|End)/;

function commandOf({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  if (!(ctrlKey || metaKey) || altKey) return undefined;
  return { z: shiftKey ? "redo" : "undo", y: ctrlKey ? "redo" : undefined }[key?.toLowerCase()];
}

export default {
  initialize: keepListening,
  render({ model, el }) {
    const listening = new AbortController();
    const on = (types, handler) =>
      types.split(" ").forEach((type) =>
        window.addEventListener(type, handler, { capture: true, signal: listening.signal }),
      );
    const isOurs = (target) => target instanceof Node && el.closest(".gw-dashboard")?.contains(target);
    let last = "move on", typingIn = null, touchedLast = false;
    const tell = (did) => model.send({ did: (last = did) });
    const begin = (drags) => (drags ? tell("press") : last === "move on" || tell("move on"));

    on("pointerdown", ({ target }) => {
      touchedLast = isOurs(target);
      if (touchedLast) begin(target.closest(DRAGGED));
    });
    on("pointerup pointercancel keyup blur", ({ type, target }) => {
      if (last === "press" && (type !== "blur" || target === window)) tell("release");
    });
    // While something is half typed, the keys are the text box's own.
    on("input", ({ target }) => {
      if (target.matches("textarea, [type=text], [type=number], [type=search]")) typingIn = target;
    });
    on("change", () => (typingIn = null));
    on("keydown", (event) => {
      const { target } = event, command = commandOf(event);
      const isAlone = "voila" in document.body.dataset && document.querySelectorAll(".gw-steps").length === 1;
      const holdsUs = target.contains(el) && (isAlone || touchedLast);
      if (!isOurs(target) && !holdsUs) return;
      if (command && target !== typingIn && !target.matches("textarea")) {
        event.preventDefault();
        event.stopPropagation();
        tell(command);
      } else if (!event.repeat && last !== "press") {
        begin(target.matches(".noUi-handle") && SLIDING_KEYS.test(event.key));
      }
    });
    return () => listening.abort();
  },
};
