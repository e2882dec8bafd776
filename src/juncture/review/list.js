// The list of recordings and its filter. Names and labels reach the page only as textContent.

const $ = (id) => document.getElementById(id);
const listing = JSON.parse($("listing").textContent);
const ROWS_AT_A_TIME = 2000;
const GROUPS = { trouble: "In trouble", rest: "Aligned, worst first", none: "Not aligned" };
const SYNONYMS = { doubtful: "unsure", "not said": "unspoken", "not written": "untranscribed" }; // for the filter
const CONFIDENCE = "How well the transcript fits the recording as a whole. A few words may be wrong even at 1.00.";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Not scrollIntoView, after which Chromium's Tab goes on from that element and skips all before it.
// `covered` pixels at the foot of the list are hidden.
function scrollWithin(list, item, covered = 0) {
  const [outer, inner] = [list, item].map((each) => each.getBoundingClientRect());
  list.scrollTop += Math.min(inner.top - outer.top, Math.max(0, inner.bottom - outer.bottom + covered));
}

const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

const fileList = {
  found: [], // the files that pass the filter
  limit: ROWS_AT_A_TIME,
  current: null,
  onChoice: null,

  filter() {
    const terms = folded($("filter").value).replace(/\s+/g, " ").match(/(?:not )?\S+/g) ?? [];
    this.found = listing.files.filter((file) => {
      const remarks = file.remarks.join(" ").replace(/doubtful|not said|not written/g, (said) => `${said} ${SYNONYMS[said]}`);
      const more = { trouble: "trouble", rest: "", none: file.messages.join(" ") }[file.group];
      file.searched ??= folded(`${file.name} ${file.status} ${remarks} ${more}`);
      // "aligned" alone must not find the group of those that are not.
      const namesGroup = (term) => file.group === "none" && folded(GROUPS.none).startsWith(term) && term.startsWith("not");
      return terms.every((term) => file.searched.includes(term) || namesGroup(term));
    });
    this.limit = ROWS_AT_A_TIME;
    this.draw();
  },

  draw() {
    const shown = this.found.slice(0, this.limit);
    const rows = shown.flatMap((file, i) => (file.group === shown[i - 1]?.group ? [] : [this.heading(file.group)]).concat(this.row(file)));
    const rest = this.found.length - shown.length;
    if (rest) rows.push(element("button", { id: "more", onclick: () => this.showMore() }, `Show more (${rest.toLocaleString("en")} left)`));
    $("files").replaceChildren(...rows);
    const failed = this.found.filter((file) => file.status === "failed").length;
    const share = shown.length < listing.files.length ? `${shown.length.toLocaleString("en")} of ` : "";
    $("count").textContent = `${share}${counted(listing.files.length, "file")}${failed ? `; ${failed} failed` : ""}`;
    this.setTabStop();
  },

  heading(group) {
    const column = group === "none" ? [] : [element("span", { title: CONFIDENCE }, "overall fit")];
    return element("h3", {}, element("span", {}, GROUPS[group]), ...column);
  },

  row(file) {
    file.button ??= element(
      "button",
      { onclick: () => this.onChoice(file), tabIndex: -1 },
      element("span", { className: "name" }, file.name),
      element("span", { className: "score", title: CONFIDENCE }, file.confidence?.toFixed(2) ?? ""),
      element("span", { className: "status" }, file.remarks.join(", ").replace(/(?<=\d) /g, "\u00a0")),
    );
    return file.button;
  },

  // The whole list is one stop for Tab, and the arrow keys move within it.
  setTabStop() {
    if (this.tabStop) this.tabStop.tabIndex = -1;
    this.tabStop = this.current?.button?.isConnected ? this.current.button : this.found[0]?.button;
    if (this.tabStop) this.tabStop.tabIndex = 0;
  },

  showMore() {
    const next = this.found[this.limit];
    this.reveal(next);
    next.button.focus();
  },

  reveal(file) {
    const position = this.found.indexOf(file);
    if (position < this.limit) return;
    this.limit = ROWS_AT_A_TIME * (1 + Math.floor(position / ROWS_AT_A_TIME));
    this.draw();
  },

  mark(file) {
    const hadFocus = $("files").contains(document.activeElement);
    this.current?.button?.removeAttribute("aria-current");
    this.current = file;
    this.reveal(file);
    this.row(file).setAttribute("aria-current", "true");
    this.setTabStop();
    scrollWithin($("files"), file.button);
    if (hadFocus) file.button.focus();
  },

  // From the row that has the focus, or else from the open recording.
  neighbour(step) {
    const focused = this.found.findIndex((file) => file.button === document.activeElement);
    const position = focused >= 0 ? focused : this.found.indexOf(this.current);
    return this.found[position < 0 ? 0 : position + step];
  },
};
