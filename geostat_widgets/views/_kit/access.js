// What ipywidgets leaves undone for keyboards and screen readers: names, states, Escape and focus.
const FOCUSABLE = "button:enabled, select, input, textarea, summary, a[href], [tabindex='0']";
const SCROLLERS = ".gw-table, .gw-scroll, .gw-names, .gw-window-names, .gw-grids, .gw-warnings, ul, pre";
const OPEN_MENUS = ".gw-menu > .widget-toggle-button.mod-active";
// The work waits for a pause, so that it takes nothing from a slider in motion.
const PAUSE_MILLISECONDS = 100;
const LONGEST_WAIT_MILLISECONDS = 2000;
const REMEMBERED = 50;

const all = (selector) => document.querySelectorAll(`.gw :is(${selector})`);
const isShown = (element) => element.getClientRects().length > 0;
const words = (element) => element?.textContent.replace(/\u200b/g, "").trim();

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, value);
  }
}

/** Give a control's label, or else its tooltip. */
function nameOf(element) {
  const control = element.closest(".gw-control") ?? element.closest(".jupyter-widgets") ?? element;
  const labels = [...control.querySelectorAll("label")];
  const tooltips = [control, element, ...labels].map((part) => part.title);
  return [...labels.map(words), ...tooltips].find((name) => name && name !== "null");
}

function nameControls() {
  for (const field of all("select, input[type=number], input[type=text], .noUi-handle")) {
    const name = nameOf(field), isLabelled = [...(field.labels ?? [])].some(words);
    if (name && !isLabelled && field.closest(".widget-inline-hbox")) set(field, { "aria-label": name });
  }
  for (const group of all(".widget-toggle-buttons > div")) {
    const name = words(group.previousElementSibling);
    set(group, { role: "group", ...(name && { "aria-label": name }) });
  }
  for (const button of all(".widget-toggle-button")) {
    const state = button.matches(".gw-fold, .gw-menu > *") ? "aria-expanded" : "aria-pressed";
    set(button, { [state]: button.classList.contains("mod-active") });
  }
  // A checkbox takes its label for a tooltip, which would hide the real one.
  for (const part of all(".gw-control[title] .widget-checkbox [title]")) part.removeAttribute("title");
}

function namePictures() {
  for (const map of all(".leaflet-container:not([aria-label])")) {
    set(map, { role: "group", "aria-label": "Map. The arrow keys move it; plus and minus zoom." });
  }
  for (const image of all(".leaflet-container img:not([alt])")) image.alt = "";
  for (const plot of all(".gw-plot > .bqplot")) {
    const axes = [...plot.querySelectorAll(".axislabel")].map(words).filter(Boolean).reverse();
    set(plot, { role: "img", "aria-label": `Chart: ${axes.join(" against ")}` });
  }
}

/** Let the arrow keys scroll what holds nothing else to focus. */
function reachScrollers() {
  for (const box of all(SCROLLERS)) {
    const scrolls = box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1;
    if (scrolls && !box.hasAttribute("tabindex") && !box.querySelector(FOCUSABLE)) box.tabIndex = 0;
  }
}

/** Say with classes what `:has()` could, but only by restyling the page at every change. */
function markPage() {
  if (!document.body.hasAttribute("data-voila")) return;
  document.body.classList.toggle("gw-lesson", Boolean(document.querySelector(".jp-MarkdownOutput")));
  for (let box of document.querySelectorAll(".gw-dashboard")) {
    while ((box = box.parentElement.closest(".jp-Cell *"))) box.classList.toggle("gw-around-dashboard", true);
  }
  if (document.querySelector("main, [role=main]")) return;
  document.querySelector("#rendered_cells")?.setAttribute("role", "main");
}

/** Every view brings the style sheet, and the page would match each copy's rules. */
function keepOneSheet() {
  document.querySelectorAll("style.gw-rules").forEach((sheet, k) => (sheet.disabled = k > 0));
}

/** Puts the focus back when what had it is hidden or built anew. */
class Focus {
  trail = [];
  byKeys = false;

  note(element) {
    const holders = [];
    for (let box = element.parentElement; box?.closest(".gw"); box = box.parentElement) holders.push(box);
    this.trail = holders.length ? [{ element, holders }, ...this.trail.slice(0, REMEMBERED)] : [];
  }

  restore() {
    const [last] = this.trail, now = document.activeElement;
    const isLost = last && (now === document.body || now === last.element);
    if (!this.byKeys || !isLost || (isShown(last.element) && !last.element.disabled)) return;
    const usable = (element) => isShown(element) && !element.disabled;
    const near = last.holders.flatMap((box) => [...box.querySelectorAll(FOCUSABLE)]).filter(usable);
    const isTwin = (other) =>
      other.tagName === last.element.tagName &&
      other.ariaLabel === last.element.ariaLabel &&
      words(other) === words(last.element);
    const twin = last.element.isConnected ? undefined : near.find(isTwin);
    const before = this.trail.map(({ element }) => element).find(usable);
    (twin ?? before ?? near[0])?.focus({ preventScroll: true });
  }
}

/** Close the menus and the lists of notices, except those around `kept`. */
function dismiss(kept) {
  for (const opener of document.querySelectorAll(`${OPEN_MENUS}, .gw-notices[open] > summary`)) {
    if (opener.parentElement.contains(kept)) continue;
    if (!kept && opener.parentElement.contains(document.activeElement)) opener.focus();
    opener.click();
  }
}

function listen(signal) {
  const focus = new Focus();
  const on = (target, type, handler, capture = true) =>
    target.addEventListener(type, handler, { capture, signal });
  on(window, "focusin", ({ target }) => focus.note(target));
  on(window, "pointerdown", ({ target }) => {
    focus.byKeys = false;
    dismiss(target);
  });
  on(window, "keydown", ({ key }) => {
    focus.byKeys = true;
    if (key === "Escape") dismiss(null);
  });
  // A notebook would take Enter, Escape, arrows and letters for its own commands.
  const keepKey = (event) => {
    const runsCell = event.shiftKey && event.key === "Enter";
    const isCommand = event.ctrlKey || event.metaKey || event.altKey || runsCell;
    if (!isCommand && event.target.closest(".gw")) event.stopPropagation();
  };
  on(document.body, "keydown", keepKey, false);
  return focus;
}

export default {
  initialize() {
    // Several notebooks share a page, which needs one of these.
    window.geostatAccess?.abort();
    const { signal } = (window.geostatAccess = new AbortController());
    const focus = listen(signal);
    let timer, waitingSince;
    const mend = () => {
      waitingSince = undefined;
      for (const step of [nameControls, namePictures, reachScrollers, markPage]) step();
      focus.restore();
    };
    const mendSoon = () => {
      waitingSince ??= performance.now();
      if (performance.now() - waitingSince > LONGEST_WAIT_MILLISECONDS) return;
      clearTimeout(timer);
      timer = setTimeout(mend, PAUSE_MILLISECONDS);
    };
    const observer = new MutationObserver((changes) => {
      keepOneSheet();
      if (changes.some(({ target }) => target.closest?.(".gw, .jp-OutputArea"))) mendSoon();
    });
    observer.observe(document.body, { subtree: true, childList: true, attributeFilter: ["class"] });
    signal.addEventListener("abort", () => observer.disconnect());
    window.addEventListener("resize", mendSoon, { signal });
    markPage();
    mendSoon();
  },
};
