// A file's page. The address says what is chosen: #L42 is a line, and #L42C17 a later statement on it.

const source = new Source(DATA.file);
const panel = new Panel(source, choose);
let chosen = { line: 0, statement: null };

function show(line, statement) {
  const route = findRoute(statement);
  chosen = { line, statement };
  source.mark(line, statement, route);
  panel.show(statement?.method ?? (line ? source.methodOn(line) : null), statement, route);
  if (line) source.reveal(line);
}

function choose(line, statement = line && source.statementOn(line)) {
  const column = statement && statement !== source.statementOn(line) ? `C${statement.column}` : "";
  if (column) line = statement.line;
  history.replaceState(null, "", line ? `#L${line}${column}` : "#");
  show(line ?? 0, statement);
}

function readAddress() {
  const [, line, column] = (/^#L(\d+)(?:C(\d+))?$/.exec(location.hash) ?? []).map(Number);
  if (!source.lines[line - 1]) return show(0, null);
  show(line, source.starting.get(line)?.find((each) => each.column === column) ?? source.statementOn(line));
}

function onClick({ target }) {
  const line = Number(target.closest("[data-line]")?.dataset.line);
  if (!line || target.closest("a") || !getSelection().isCollapsed) return;
  choose(line, source.statements[target.closest("[data-statement]")?.dataset.statement]);
}

/** The next statement that passes a test, or the one before. */
function step(back, wanted = () => true) {
  const { line, statement } = chosen;
  const side = (each) => (statement ? each.number - statement.number : each.line - line);
  const next = back
    ? source.statements.findLast((each) => side(each) < 0 && wanted(each))
    : source.statements.find((each) => side(each) > 0 && wanted(each));
  if (next) choose(next.line, next);
}

function stepMethod(back) {
  const lines = [...source.declared.keys()].sort((a, b) => a - b);
  const line = back ? lines.findLast((each) => each < chosen.line) : lines.find((each) => each > chosen.line);
  if (line) choose(line);
}

function neighbour(name, label, href) {
  return h("a.tool", { href, title: label, "aria-label": label, "aria-disabled": !href }, icon(name));
}

const cut = DATA.file.path.lastIndexOf("/") + 1;
showPage(
  topBar(
    "../index.html",
    [
      h("a", { href: "../index.html" }, "Index"),
      h("span.folder", h("bdi", DATA.file.path.slice(0, cut))),
      h("h1", DATA.file.path.slice(cut)),
    ],
    [neighbour("left", "Previous file ([)", DATA.previous), neighbour("right", "Next file (])", DATA.next)],
  ),
  ...notices(DATA.file.problems),
  h("main", source.element, source.makeMap(), panel.element),
);
source.element.addEventListener("click", onClick);
source.element.focus({ preventScroll: true });
readAddress();
addEventListener("hashchange", readAddress);
bindKeys([
  [["j", "k"], "Next or previous statement", step],
  [["n", "p"], "Next or previous method", stepMethod],
  [["r", "R"], "Next or previous statement under 10%", (back) => step(back, (each) => each.shade <= 2)],
  [["e", "E"], "Next or previous guess", (back) => step(back, (each) => isGuess(each.basis))],
  [["g"], "Enlarge the graph", () => panel.enlarge()],
  [["Escape"], "Back to the list of methods", () => choose(null)],
  [
    ["[", "]"],
    "Previous or next file",
    (at) => [DATA.previous, DATA.next][at] && location.assign([DATA.previous, DATA.next][at]),
  ],
  [["u"], "Up to the index", () => location.assign("../index.html")],
]);
