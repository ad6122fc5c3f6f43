// What the index and the files' pages share: elements, bars, legends, the top bar and the keyboard.

/** `h("a.big.red", {href}, "text")`. Strings become text nodes, so nothing here is ever read as markup. */
function h(name, ...contents) {
  const [tag, ...classes] = name.split(".");
  return fill(document.createElement(tag || "div"), classes, contents);
}

function svg(name, ...contents) {
  const [tag, ...classes] = name.split(".");
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, contents);
}

function fill(element, classes, contents) {
  if (classes.length) element.setAttribute("class", classes.join(" "));
  for (const content of contents.flat(2)) {
    if (typeof content === "string" || content instanceof Node) element.append(content);
    else if (content) {
      for (const [key, value] of Object.entries(content)) {
        if (key === "style") Object.assign(element.style, value);
        else if (typeof value === "function") element.addEventListener(key, value);
        else if (value !== null) element.setAttribute(key, value);
      }
    }
  }
  return element;
}

const count = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Whole percents; and 0% or 100% only if that is exact. */
function share(part, whole) {
  const rounded = Math.round((100 * part) / whole);
  return !part ? "0%" : !rounded ? "<1%" : rounded === 100 && part < whole ? ">99%" : `${rounded}%`;
}

const ICONS = {
  theme: "M13.5 9.5a5.6 5.6 0 0 1-7-7 5.6 5.6 0 1 0 7 7z",
  keys: "M1.5 4h13v8h-13zM4 6.7h.01M6.7 6.7h.01M9.3 6.7h.01M12 6.7h.01M5.5 9.5h5",
  left: "M10 3 5 8l5 5",
  right: "m6 3 5 5-5 5",
  close: "m4 4 8 8m0-8-8 8",
  grow: "M9.5 2.5h4v4m0-4L9 7M6.5 13.5h-4v-4m0 4L7 9",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zm3.3 7.8L14 14",
};
const icon = (name) => svg("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": true }, svg("path", { d: ICONS[name] }));
const iconButton = (name, label, click) => h("button.tool", { title: label, "aria-label": label, click }, icon(name));

function stack(parts) {
  const shown = parts.filter((part) => part.count);
  const label = shown.map((part) => `${part.name}: ${count(part.count)}`).join(", ");
  const pieces = shown.map((part) => h(`i.${part.look}`, { style: { flexGrow: part.count } }));
  return h("span.stack", { role: "img", title: label, "aria-label": label }, pieces);
}

const shadeParts = (counts) => SHADES.map((name, at) => ({ name, look: `s${at}`, count: counts[at] })).reverse();
const basisParts = (counts) => BASES.map((name, at) => ({ name, look: `b${at}`, count: counts[at] }));

function basisBadge(basis) {
  return h(`span.badge.b${basis}`, { title: DATA.meanings[basis] }, h("i.swatch"), BASES[basis]);
}

function topBar(home, crumbs, tools) {
  const mark = h("span.mark", h("i.s5"), h("i.s4"), h("i.s1"));
  return h(
    "header.top",
    h("a.brand", { href: home, title: "The index" }, mark, "cfgprob"),
    h(".crumbs", crumbs),
    h(
      "nav.tools",
      tools,
      iconButton("theme", "Light or dark (t)", toggleTheme),
      iconButton("keys", "Keys (?)", showKeys),
    ),
  );
}

function notices(problems) {
  const assumed = DATA.assumptions.map((each) => [" ", h("code", each)]);
  const list = h("ul");
  const open = () => list.firstChild || problems.forEach((each) => list.append(h("li", each)));
  return [
    assumed.length > 0 && h("p.notice", h("b", "What if."), " These figures assume", assumed),
    problems.length > 0 && h("details.notice", h("summary", { click: open }, plural(problems.length, "warning")), list),
  ].filter(Boolean);
}

let bindings = [];

/** Each binding is its keys, what they do in words, and a function that is given the key's place among them. */
function bindKeys(own) {
  bindings = [...own, [["t"], "Light or dark", toggleTheme], [["?"], "This list", showKeys]];
  document.addEventListener("keydown", (event) => {
    const typing = event.target.matches("input");
    if (event.ctrlKey || event.metaKey || event.altKey || typing || document.querySelector("dialog[open]")) return;
    const [keys, , act] = bindings.find(([keys]) => keys.includes(event.key)) ?? [];
    if (!act) return;
    event.preventDefault();
    act(keys.indexOf(event.key));
  });
}

function showDialog(look, title, content) {
  const close = () => dialog.close();
  const dialog = h(
    `dialog.${look}`,
    { "aria-label": title, close: () => dialog.remove(), click: (event) => event.target === dialog && close() },
    h("header", h("h2", title), iconButton("close", "Close (Esc)", close)),
    content,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

function showKeys() {
  const rows = bindings.map(([keys, words]) => [
    h(
      "dt",
      keys.map((key) => h("kbd", key)),
    ),
    h("dd", words),
  ]);
  showDialog("keys", "Keys", h("dl", rows));
}

function showPage(...parts) {
  document.getElementById("unscripted").replaceWith(...parts);
}
