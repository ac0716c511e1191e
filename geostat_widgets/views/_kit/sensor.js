// Lies unseen over a map or chart: reports its size and the pointer, and shows a tooltip.
const DRAG_PIXELS = 5;
const HOVER_MILLISECONDS = 40;
const HINT_MILLISECONDS = 1200;

// Shares gestures between a map and the page, and tells the kernel what its legend covers.
function attendMap({ model, host, on, add, leaflet, signal }) {
  const hint = Object.assign(add("gw-gesture"), { textContent: "Move the map with two fingers" });
  let hintTimer, watched;
  const onMap = (event) => event.target.closest?.(".leaflet-container");
  for (const type of ["pointerdown", "wheel", "keydown"])
    on(host, type, (event) => onMap(event) && model.send({ touch: [] }));
  // One finger scrolls the page. Two pan as well as zoom.
  on(host, "pointerdown", (event) => {
    leaflet()?.dragging[event.pointerType === "touch" ? "disable" : "enable"]();
  });
  host.addEventListener("touchmove", (event) => {
    if (!onMap(event) || event.target.closest(".leaflet-marker-draggable")) return;
    hint.hidden = event.touches.length > 1;
    if (hint.hidden && event.cancelable) event.preventDefault();
    clearTimeout(hintTimer);
    hintTimer = setTimeout(() => (hint.hidden = true), HINT_MILLISECONDS);
  }, { passive: false, signal });

  // Leaflet keeps the credit of a removed layer, if that layer came before the credits' box did.
  const recredit = (map) => {
    const box = map.attributionControl;
    if (!box || signal.aborted) return;
    box._attributions = {};
    map.eachLayer((layer) => box.addAttribution(layer.getAttribution?.()));
    box._update();
  };
  const removed = ({ target, layer }) => layer.getAttribution?.() && setTimeout(recredit, 0, target);

  const measure = () => {
    leaflet()?.off("layerremove", removed).on("layerremove", removed);
    const credit = host.querySelector(".leaflet-control-attribution");
    if (credit && credit !== watched) sizes.observe((watched = credit));
    host.style.setProperty("--gw-credit-height", `${credit?.offsetHeight ?? 0}px`);
    // Maps side by side are as tall as each other only if the legends beneath them are.
    const pair = host.closest(".gw-maps");
    const heights = [...(pair?.querySelectorAll(".gw-legend > div") ?? [])].map((e) => e.offsetHeight);
    pair?.style.setProperty("--gw-keys-height", `${Math.max(...heights)}px`);
    if (!legend?.offsetWidth || getComputedStyle(legend).position !== "absolute") return;
    const [box, map] = [legend, host].map((element) => element.getBoundingClientRect());
    model.send({ legend: [map.right - box.left, map.bottom - box.top] });
  };
  const [legend, sizes] = [host.querySelector(".gw-legend"), new ResizeObserver(measure)];
  for (const element of [host, legend, legend?.querySelector(":scope > div")]) if (element) sizes.observe(element);
  signal.addEventListener("abort", () => sizes.disconnect());
  return measure;
}

export default {
  initialize: keepListening,
  render({ model, el }) {
    const add = (className) =>
      el.appendChild(Object.assign(document.createElement("div"), { className, hidden: true }));
    const [tip, frame] = [add("gw-tip"), add("gw-brush")];
    const stop = new AbortController();
    const isChart = model.get("kind") === "chart";
    let host, view, pointer, start, hoverTimer, sizeTimer, measure;

    const shares = (event) => {
      const area = ((isChart && host.querySelector(".plotarea_events")) || el).getBoundingClientRect();
      return [(event.clientX - area.left) / area.width, (area.bottom - event.clientY) / area.height];
    };
    const placeTip = () => {
      tip.hidden = !pointer || !model.get("tip") || Boolean(start);
      if (tip.hidden) return;
      const box = el.getBoundingClientRect();
      const beside = (at, size, room) =>
        Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14) + "px";
      tip.style.left = beside(pointer.clientX - box.left, tip.offsetWidth, box.width);
      tip.style.top = beside(pointer.clientY - box.top, tip.offsetHeight, box.height);
    };
    const dragged = (event) =>
      Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG_PIXELS;

    const listen = () => {
      const on = (target, type, handler) =>
        target.addEventListener(type, handler, { capture: true, signal: stop.signal });
      on(host, "pointerdown", (event) => {
        if (event.button || !(isChart || (event.shiftKey && model.get("brushes")))) return;
        start = event;
        event.preventDefault();
        event.stopPropagation();
      });
      on(window, "pointercancel", () => {
        start = pointer = undefined;
        frame.hidden = true;
        placeTip();
      });
      if (!isChart) measure = attendMap({ model, host, on, add, leaflet: () => view?.obj, signal: stop.signal });
      // A finger cannot hover, so its tooltip comes with a tap, and stays.
      on(host, "pointerup", (event) => {
        if (event.pointerType === "touch") (pointer = event), placeTip();
      });
      on(host, "pointermove", (event) => {
        pointer = event;
        placeTip();
        hoverTimer ??= setTimeout(() => {
          hoverTimer = undefined;
          if (pointer && isChart && model.get("hovers")) model.send({ hover: shares(pointer) });
        }, HOVER_MILLISECONDS);
      });
      host.addEventListener("pointerleave", (event) => {
        if (event.pointerType === "touch") return;
        pointer = undefined;
        placeTip();
        if (!isChart) model.send({ leave: [] });
      }, { signal: stop.signal });
      on(window, "pointermove", (event) => {
        frame.hidden = !(start && model.get("brushes") && dragged(event));
        if (frame.hidden) return;
        const box = el.getBoundingClientRect();
        Object.assign(frame.style, {
          left: Math.min(start.clientX, event.clientX) - box.left + "px",
          top: Math.min(start.clientY, event.clientY) - box.top + "px",
          width: Math.abs(start.clientX - event.clientX) + "px",
          height: Math.abs(start.clientY - event.clientY) + "px",
        });
      });
      on(window, "pointerup", (event) => {
        if (!start) return;
        if (dragged(event)) model.send({ brush: [...shares(start), ...shares(event)] });
        else if (isChart) model.send({ click: shares(event) });
        // The click that ends a brush is no click on the map.
        const swallow = (click) => click.stopPropagation();
        host.addEventListener("click", swallow, true);
        setTimeout(() => host.removeEventListener("click", swallow, true));
        start = undefined;
        frame.hidden = true;
      });
    };

    const found = Promise.resolve(model.widget_manager?.get_model(model.get("target")));
    // A map that is closed in mid-move would still try to report where it came to rest.
    found.then((target) => target?.once("destroy", () => (target.comm_live = false)), () => {});
    const findView = async () => {
      const target = await found;
      const views = await Promise.all(Object.values(target?.views ?? {}));
      return views.find((candidate) => host.contains(candidate.el));
    };
    // Leaflet would stay grey in a tab that was hidden, and bqplot follows only after a pause.
    const refit = async () => {
      view ??= await findView().catch(() => undefined);
      // bqplot ignores a change of size that comes while it is still making its first picture.
      if (isChart && view?.rendered === false && !stop.signal.aborted) return setTimeout(refit, 300);
      if (isChart) skipTransitions(view?.fig_marks);
      if (isChart) return view?.relayout();
      if (!view?.obj) return window.dispatchEvent(new Event("resize"));
      view.dirty = true;
      view.obj.invalidateSize({ animate: false });
      view.dirty = false;
    };
    const observer = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = el;
      if (!width || !height) return;
      const first = !host;
      host ??= el.parentElement;
      if (first) listen();
      refit();
      clearTimeout(sizeTimer);
      const report = () => {
        model.send({ size: [width, height, window.devicePixelRatio] });
        measure?.();
      };
      sizeTimer = setTimeout(report, first ? 0 : 80);
    });
    observer.observe(el);
    model.on("change:tip", () => ((tip.innerHTML = model.get("tip")), placeTip()));
    return () => {
      observer.disconnect();
      stop.abort();
      clearTimeout(sizeTimer);
      clearTimeout(hoverTimer);
      // ipyleaflet leaves a closed map listening to the window, which keeps it alive and fails.
      if (!isChart) view?.obj?.off()._initEvents?.(true);
    };
  },
};
