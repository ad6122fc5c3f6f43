// The index: totals, highlights, and the tables of files and of methods. The address keeps the view, filter and order.

function readFiles() {
  const folders = DATA.files.map(([path]) => path.slice(0, path.lastIndexOf("/") + 1));
  let root = folders[0];
  for (const folder of folders) while (!folder.startsWith(root)) root = root.replace(/[^/]*\/$/, "");
  const files = DATA.files.map(([path, page, indexRows], at) => {
    const [folder, name] = [folders[at].slice(root.length), path.slice(folders[at].length)];
    const file = { path, folder, name, href: `pages/${page}`, text: (folder + name).toLowerCase() };
    file.methods = indexRows.map(readIndexRow);
    for (const method of file.methods)
      Object.assign(method, { file, text: `${method.name.toLowerCase()} ${file.text}` });
    return Object.assign(file, addCounts(file.methods));
  });
  return { root, files, methods: files.flatMap((file) => file.methods) };
}

const { root, files, methods } = readFiles();
const whole = addCounts(files);

function counted(id, title, hint, key, total = key) {
  const show = (number) => (number === null ? "" : number ? count(number) : h("span.faint", "0"));
  return { id, title, hint, key, cell: (row) => show(key(row)), total: (...all) => show(total(...all)) };
}

function makeColumns() {
  const guesses = (row) => sum(row.bases.filter((_, basis) => isGuess(basis)));
  const ofAll = (part) => (row) => (row.statements ? part(row) / row.statements : null);
  const heat = (row) => row.statements > 0 && stack(shadeParts(row.shades));
  const guessed = (row) =>
    row.statements > 0 && h("span.pair", stack(basisParts(row.bases)), share(guesses(row), row.statements));
  const figure = (text) => h(/^[~?]/.test(text) ? "span.guess" : "span", text);
  const name = (noun, cell) => ({
    id: "name",
    title: noun,
    hint: "Sort by name",
    rising: true,
    key: (row) => row.text,
    cell,
    total: (_, rows) => plural(rows.length, noun.toLowerCase()),
  });
  const calls = whole.calls === null ? [] : [counted("calls", "Calls", "Calls in the profile", (row) => row.calls)];
  const statements = counted("statements", "Statements", "How many statements", (row) => row.statements);
  const reach = {
    id: "reach",
    title: "Reach",
    hint: "Statements by reach. Sorts by the share that is at least 50% likely",
    key: ofAll((row) => row.shades[4] + row.shades[5]),
    cell: heat,
    total: heat,
  };
  const basis = {
    id: "guessed",
    title: "Guessed",
    hint: "The share of statements whose reach rests on an estimate or on coverage",
    key: ofAll(guesses),
    cell: guessed,
    total: guessed,
  };
  const size = (file) => file.methods.length;
  return {
    files: [
      name("File", (file) =>
        h("a", { href: file.href, title: file.path }, h("span.folder", h("bdi", file.folder)), h("b", file.name)),
      ),
      counted("methods", "Methods", "With lambdas and initialisers", size, (_, rows) => sum(rows.map(size))),
      statements,
      ...calls,
      reach,
      counted("rare", "Rare", "Statements with a reach above 0 but under 1%", (row) => row.shades[1]),
      counted(
        "never",
        "Never",
        "Statements with reach 0: they cannot run, or the profile never saw them",
        (row) => row.shades[0],
      ),
      basis,
    ],
    methods: [
      name("Method", methodLink),
      statements,
      ...calls,
      reach,
      {
        id: "lowest",
        title: "Lowest reach",
        hint: "Of its least likely statement",
        rising: true,
        key: (row) => (row.statements ? row.lowest : null),
        cell: (row) => figure(row.lowestText),
      },
      {
        id: "busiest",
        title: "Most visits",
        hint: "Per call, of its most repeated statement",
        key: (row) => (row.statements ? row.busiest : null),
        cell: (row) => figure(row.busiestText),
      },
      {
        id: "throws",
        title: "Throws",
        hint: "The share of its calls that end in an exception",
        key: (row) => row.throws,
        cell: (row) => (row.throws === null ? h("span.faint", row.throwsText) : figure(row.throwsText)),
      },
      basis,
    ],
  };
}

function methodLink({ name, file, line }) {
  const [, owner, own, rest] = /^([^(]*\.|)([^(]*)(.*)$/s.exec(name);
  const title = `${name} in ${file.path}`;
  return h(
    "a",
    { href: `${file.href}#L${line}`, title },
    h("span.folder", h("bdi", owner)),
    h("b", own),
    h("span.rest", rest),
  );
}

function breakdown(title, note, parts, explain) {
  const entries = parts.map((part, at) =>
    h(
      part.count ? "li" : "li.faint",
      h(`i.swatch.${part.look}`),
      h("span.what", part.name, explain && h("small", explain[at])),
      h("b", { title: `${share(part.count, whole.statements)} of all statements` }, count(part.count)),
    ),
  );
  return h(
    "section.card.breakdown",
    h("h2", title, h("small", note)),
    stack(parts),
    h(explain ? "ul.wide" : "ul", entries),
  );
}

function highlight([title, rows]) {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const links = rows.map(([figure, path, line, code]) => {
    const file = byPath.get(path);
    const shown = [
      h(/^[~?]/.test(figure) ? "b.guess" : "b", figure),
      h("code", code),
      h("small", `${file.name}:${line}`),
    ];
    return h("a", { href: `${file.href}#L${line}`, title: `${path}:${line}` }, shown);
  });
  const [, heading, note] = /^(.*?)(?: \((.*)\))?$/.exec(title);
  const card = h("section.card.highlight", h("h2", heading, h("small", note)), links);
  const widest = Math.max(...rows.map(([figure]) => figure.length));
  card.style.setProperty("--widest", `${widest + 1}ch`); // so that the code of all rows lines up
  return card;
}

function overview() {
  const unmeasured =
    !whole.bases[1] &&
    !whole.bases[2] &&
    whole.bases[3] > 0 &&
    h(
      "p.notice",
      h("b", "No branch was measured."),
      " Figures marked ~ are estimates. To measure them: ",
      h("code", "cfgprob record -o profile.yaml -- mvn test"),
    );
  const sizes = `${plural(whole.statements, "statement")} in ${plural(methods.length, "method")} of ${plural(files.length, "file")}`;
  return [
    h(".lead", h("h1", "How likely each statement is to run"), h("p", sizes)),
    notices(DATA.problems),
    unmeasured,
    h(
      ".cards",
      breakdown("Reach", "statements, by their chance to start in one call", shadeParts(whole.shades)),
      breakdown("Basis", "statements, by what their figure rests on", basisParts(whole.bases), DATA.meanings),
      DATA.highlights.map(highlight),
    ),
  ];
}

const columns = makeColumns();
const tables = { files: new Table(columns.files, files, sortBy), methods: new Table(columns.methods, methods, sortBy) };
const state = {};
const holder = h("");
const filter = h("input", {
  type: "search",
  placeholder: "Filter: words, or -word to leave out",
  "aria-label": "Filter",
  spellcheck: false,
  input: () => update({ filter: filter.value }),
  keydown: leaveFilter,
});
const tabs = Object.entries({ files: "Files", methods: "Methods" }).map(([view, title]) =>
  h("button", { value: view, click: () => update({ view }) }, title, h("small", count(tables[view].rows.length))),
);

function leaveFilter(event) {
  if (event.key === "Escape") filter.blur();
  if (event.key !== "Enter" && event.key !== "ArrowDown") return;
  event.preventDefault();
  tables[state.view].step(1);
}

function sortBy(column) {
  update({ sort: column.id, descending: state.sort === column.id ? !state.descending : !column.rising });
}

function render() {
  const table = tables[state.view];
  const column = table.columns.find((each) => each.id === state.sort);
  if (!column) Object.assign(state, { sort: "name", descending: false });
  tabs.forEach((tab) => tab.setAttribute("aria-pressed", tab.value === state.view));
  if (holder.firstChild !== table.element) holder.replaceChildren(table.element);
  table.show(state.filter, column ?? table.columns[0], state.descending);
}

function update(change) {
  Object.assign(state, change);
  render();
  if (listing.getBoundingClientRect().top < 0) listing.scrollIntoView();
  const sort = (state.descending ? "-" : "") + state.sort;
  history.replaceState(null, "", `#${new URLSearchParams({ view: state.view, sort, filter: state.filter })}`);
}

function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const sort = asked.get("sort") ?? "name";
  state.view = asked.get("view") === "methods" ? "methods" : "files";
  state.filter = filter.value = asked.get("filter") ?? "";
  Object.assign(state, { sort: sort.replace(/^-/, ""), descending: sort[0] === "-" });
  render();
}

function sortByNext() {
  const all = tables[state.view].columns;
  sortBy(all[(all.findIndex((each) => each.id === state.sort) + 1) % all.length]);
}

const listing = h(
  "section.listing",
  h(".controls", h(".tabs", tabs), h("label.filter", icon("search"), filter, h("kbd", "/"))),
  holder,
);
showPage(
  topBar("index.html", h("span.folder", h("bdi", root.replace(/\/$/, ""))), []),
  h("main", overview(), listing, h("footer", `cfgprob ${DATA.version}`)),
);
readAddress();
addEventListener("hashchange", readAddress);
bindKeys([
  [["/"], "Filter", () => (filter.focus(), filter.select())],
  [["j", "k"], "Next or previous row; Enter opens it", (back) => tables[state.view].step(back ? -1 : 1)],
  [["f", "m"], "Files or methods", (at) => update({ view: tabs[at].value })],
  [["s"], "Sort by the next column", sortByNext],
  [["r"], "Reverse the order", () => update({ descending: !state.descending })],
]);
