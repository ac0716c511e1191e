export default {
  initialize: keepListening,
  render({ model, el }) {
    const paint = () => {
      const focused = el.contains(document.activeElement) && document.activeElement.dataset.key;
      el.innerHTML = model.get("value");
      if (focused) el.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus();
    };
    const report = (event) => {
      const key = event.target.closest("[data-key]")?.dataset.key;
      if (key !== undefined) model.send({ key });
    };
    el.addEventListener("click", report);
    el.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      event.stopPropagation();
      report(event);
    });
    // anywidget drops the listener with which other widgets follow their classes.
    let classes = model.get("_dom_classes");
    model.on("change:_dom_classes", () => {
      el.classList.remove(...classes);
      el.classList.add(...(classes = model.get("_dom_classes")));
    });
    model.on("change:value", paint);
    paint();
  },
};
