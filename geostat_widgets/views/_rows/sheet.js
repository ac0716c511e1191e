// One page of the table. The kernel searches, sorts and selects; this draws, and moves the focus.
const TYPING_MILLISECONDS = 150;
const KEYS = "Space selects · Enter selects only this";
const EXCLUDING = " · Delete excludes";
const SCOPES = { all: "All rows", selected: "Selected", excluded: "Excluded" };

const count = (number) => number.toLocaleString("en");

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** A control that has nothing to do keeps the focus, which a disabled one would drop. */
function button(textContent, title, act) {
  const element = make("button", { textContent, title, type: "button", className: "jupyter-button" });
  element.onclick = () => element.ariaDisabled === "true" || act();
  return element;
}

function summary({ start, rows, count: listed, total }) {
  const of = listed < total ? ` (${count(total)} in all)` : "";
  if (listed > rows.length) return `${count(start + 1)}–${count(start + rows.length)} of ${count(listed)}${of}`;
  return `${listed || "No"} ${listed === 1 ? "row" : "rows"}${of}`;
}

class Tools {
  constructor(send, sheet) {
    const hint = "Search by name or code";
    const title = `${hint}. Enter selects what is found.`;
    this.search = make("input", { type: "search", placeholder: hint, ariaLabel: hint, title });
    const options = Object.keys(SCOPES).map((value) => make("option", { value }));
    this.scope = make("select", { ariaLabel: "Rows to list", title: "Rows to list" }, ...options);
    this.scope.onchange = () => send({ scope: this.scope.value });
    this.all = button("Select all", "Select the listed rows, on every page.", () => send({ listed: true }));
    this.none = button("Deselect", "Clear the selection.", () => send({ clear: true }));
    this.exclude = button("", "Leave the selected rows out of the results, or bring them back.", () => send({ exclude: [] }));
    this.restore = button("Restore all", "Bring back every excluded row.", () => send({ restore: true }));
    this.back = Object.assign(button("‹", "Previous page", () => sheet.turn(-1)), { ariaLabel: "Previous page" });
    this.on = Object.assign(button("›", "Next page", () => sheet.turn(1)), { ariaLabel: "Next page" });
    this.status = make("span", { role: "status" });
    const search = () => {
      clearTimeout(this.typing);
      send({ search: this.search.value });
    };
    this.search.oninput = () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(search, TYPING_MILLISECONDS);
    };
    this.search.onkeydown = (event) => {
      if (event.isComposing) return;
      if (event.key === "ArrowDown") sheet.focusRow(0);
      else if (event.key === "Enter" && this.search.value.trim()) search(), send({ listed: true });
      else return;
      event.preventDefault();
    };
    this.top = make("div", { className: "gw-listing-tools" }, this.search, this.scope, this.all, this.none, this.exclude, this.restore);
    this.help = make("span", { className: "gw-listing-keys", id: `gw-keys-${Math.random().toString(36).slice(2)}` });
    this.bottom = make("div", { className: "gw-listing-pages" }, this.help, this.status, this.back, this.on);
  }

  lock(locked) {
    this.help.textContent = KEYS + (locked ? "" : EXCLUDING);
    for (const control of [this.exclude, this.restore]) control.classList.toggle("gw-hidden", locked);
  }

  show(page) {
    if (document.activeElement !== this.search) this.search.value = page.search;
    for (const option of this.scope.options) {
      const marked = page[option.value] ? ` (${count(page[option.value])})` : "";
      option.textContent = SCOPES[option.value] + marked;
    }
    this.scope.value = page.scope;
    this.exclude.textContent = page.restores ? "Restore" : "Exclude";
    this.status.textContent = summary(page);
    const usable = [
      [this.all, page.count],
      [this.none, page.selected],
      [this.exclude, page.selected],
      [this.restore, page.excluded],
      [this.back, page.start],
      [this.on, page.start + page.size < page.count],
    ];
    for (const [control, can] of usable) control.ariaDisabled = String(!can);
  }
}

/** The headings are one stop for the Tab key and the rows another; the arrows move within them. */
class Sheet {
  place = 0;
  heading = 0;

  constructor(el, send) {
    this.send = send;
    this.tools = new Tools(send, this);
    [this.head, this.body] = [make("tr"), make("tbody")];
    const table = make("table", { ariaLabel: "Rows of the data" }, make("thead", {}, this.head), this.body);
    this.scroller = make("div", { className: "gw-listing-rows" }, table);
    el.append(this.tools.top, this.scroller, this.tools.bottom);
    this.head.onkeydown = (event) => this.inHeadings(event);
    this.body.onkeydown = (event) => this.inRows(event);
    this.body.onclick = (event) => this.clicked(event);
    this.body.onmousedown = (event) => event.shiftKey && event.preventDefault();
  }

  show(page) {
    const before = this.page, focused = document.activeElement;
    const [wasInHead, wasInBody] = [this.head, this.body].map((part) => part.contains(focused));
    this.page = page;
    this.tools.show(page);
    this.head.replaceChildren(...page.columns.map((column, at) => this.headingOf(column, at)));
    const turned = ["start", "search", "scope", "sort", "descending"].some((key) => page[key] !== before?.[key]);
    this.showRows(before, turned);
    if (turned) [this.place, this.scroller.scrollTop] = [this.landing ?? 0, 0];
    if (turned) this.landing = undefined;
    // New results may put the rows in another order.
    const same = page.rows.findIndex(({ row }) => row === before?.rows[this.place]?.row);
    if (!turned && same >= 0) this.place = same;
    const shown = page.rows.findIndex(({ row }) => row === page.reveal);
    const reveals = shown >= 0 && (turned || page.reveal !== before?.reveal);
    if (reveals) this.place = shown;
    this.focusHeading(this.heading, wasInHead);
    this.focusRow(this.place, wasInBody, reveals || (turned && wasInBody));
    if (wasInBody && !page.rows.length) this.tools.scope.focus();
  }

  /** Rows stay while they can, so that a screen reader tells of a tick and not of a new row. */
  showRows(before, turned) {
    const shape = (page) => JSON.stringify([page?.columns, page?.rows.map(({ row }) => row)]);
    const { rows, columns } = this.page;
    if (turned || shape(before) !== shape(this.page)) this.body.replaceChildren(...rows.map(() => this.line(columns)));
    rows.forEach(({ cells, selected, excluded }, at) => {
      const line = this.body.rows[at], box = line.querySelector("input");
      line.classList.toggle("gw-selected", selected);
      line.classList.toggle("gw-excluded", excluded);
      Object.assign(box, { checked: selected, ariaLabel: cells[0] + (excluded ? ", excluded" : "") });
      line.querySelectorAll("span").forEach((cell, k) => (cell.textContent = cell.title = cells[k]));
      line.querySelector("small").textContent = excluded ? "excluded" : "";
    });
  }

  line([, ...columns]) {
    const box = make("input", { type: "checkbox", tabIndex: -1 });
    const name = make("th", { scope: "row" }, make("div", {}, box, make("span"), make("small")));
    return make("tr", {}, name, ...columns.map((column) => make("td", { className: kindOf(column) }, make("span"))));
  }

  headingOf(column, at) {
    const title = `${column.title}${column.result ? ", a result" : ""}. Click to sort.`;
    const sorter = make("button", { textContent: column.title || "–", title, type: "button", tabIndex: -1 });
    sorter.onclick = () => {
      this.heading = at;
      this.send({ sort: column.key });
    };
    const cell = make("th", { scope: "col", className: kindOf(column) }, sorter);
    if (column.key === this.page.sort) cell.ariaSort = this.page.descending ? "descending" : "ascending";
    return cell;
  }

  focusHeading(at, takes = true) {
    const sorters = [...this.head.querySelectorAll("button")];
    this.heading = rove(sorters, at);
    if (takes) sorters[this.heading].focus();
  }

  focusRow(at, takes = true, scrolls = takes) {
    const boxes = [...this.body.querySelectorAll("input")];
    this.place = rove(boxes, at);
    const box = boxes[this.place];
    box?.setAttribute("aria-describedby", this.tools.help.id);
    if (takes) box?.focus({ preventScroll: true });
    if (box && scrolls) this.scrollTo(box.closest("tr"));
  }

  /** Only the table scrolls, so that the map stays under the pointer. */
  scrollTo(line) {
    const { scroller } = this, top = line.offsetTop - this.head.offsetHeight;
    const bottom = line.offsetTop + line.offsetHeight - scroller.clientHeight;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, bottom));
  }

  turn(step) {
    const { start, size } = this.page;
    this.move(start + step * size);
  }

  /** Go to a place among all listed rows, on another page if need be. */
  move(wanted) {
    const { start, size, count: listed } = this.page, to = Math.max(0, Math.min(wanted, listed - 1));
    if (to >= start && to < start + size) return this.focusRow(to - start);
    this.landing = to % size;
    this.send({ start: to });
  }

  clicked(event) {
    const line = event.target.closest("tr"), isBox = event.target.matches("input");
    if (!line) return;
    const at = line.sectionRowIndex, rows = this.page.rows.map(({ row }) => row);
    if (event.shiftKey) {
      line.querySelector("input").checked = true;
      this.send({ add: rows.slice(Math.min(at, this.place), Math.max(at, this.place) + 1) });
    } else if (isBox || event.ctrlKey || event.metaKey) this.send({ toggle: rows[at] });
    else if (!getSelection().isCollapsed && line.contains(getSelection().anchorNode)) return;
    else this.send({ only: rows[at] });
    this.focusRow(at);
  }

  inHeadings(event) {
    const to = { ArrowLeft: this.heading - 1, ArrowRight: this.heading + 1, Home: 0, End: Infinity }[event.key];
    if (to !== undefined) this.focusHeading(to);
    else if (event.key === "ArrowDown") this.focusRow(this.place);
    else return;
    event.preventDefault();
  }

  inRows(event) {
    const { start, size, rows } = this.page, here = start + this.place, { row } = rows[this.place];
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -size, PageDown: size, Home: -Infinity, End: Infinity };
    const sideways = { ArrowLeft: -120, ArrowRight: 120 }[event.key];
    if (event.key in steps) {
      const from = this.place;
      this.move(here + steps[event.key]);
      const passed = rows.slice(Math.min(from, this.place), Math.max(from, this.place) + 1);
      if (event.shiftKey) this.send({ add: passed.map(({ row }) => row) });
    } else if (sideways) this.scroller.scrollLeft += sideways;
    else if (event.key === "Enter" && !event.shiftKey) this.send({ only: row });
    else if (event.key === "Delete" || event.key === "Backspace") this.send({ exclude: [row] });
    else return;
    event.preventDefault();
  }
}

function kindOf({ number, result }) {
  return [number && "gw-number", result && "gw-result"].filter(Boolean).join(" ");
}

/** Let Tab reach one of some controls, and give its position. */
function rove(controls, wanted) {
  const at = Math.max(0, Math.min(wanted, controls.length - 1));
  controls.forEach((control, k) => (control.tabIndex = k === at ? 0 : -1));
  return at;
}

export default {
  initialize: keepListening,
  render({ model, el }) {
    const sheet = new Sheet(el, (message) => model.send(message));
    const paint = () => model.get("page").rows && sheet.show(model.get("page"));
    const dim = () => el.classList.toggle("gw-listing-stale", model.get("stale"));
    const lock = () => sheet.tools.lock(model.get("locked"));
    for (const [name, follow] of Object.entries({ page: paint, stale: dim, locked: lock })) {
      model.on(`change:${name}`, follow);
      follow();
    }
    // Rows have no size until they are on the page, and again none while the table is folded.
    const observer = new ResizeObserver(() => sheet.page && sheet.focusRow(sheet.place, false, true));
    observer.observe(el);
    return () => {
      observer.disconnect();
      clearTimeout(sheet.tools.typing);
    };
  },
};
