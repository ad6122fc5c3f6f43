// A file's source, shaded by reach, with figures in the margin and a map of the whole beside it.

const LINES_PER_CHUNK = 100;
const HIDDEN = /([\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069])/; // they could disguise code

class Source {
  constructor({ text, methods }) {
    this.text = text;
    this.starts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    if (this.starts.length > 1 && this.starts.at(-1) === text.length) this.starts.pop();
    const offset = utf16Offsets(text);
    this.methods = methods.map((method) => readMethod(method, offset));
    this.statements = this.methods.flatMap((method) => method.rows).sort((a, b) => a.start - b.start || b.end - a.end);
    this.statements.forEach((each, number) => Object.assign(each, { number }, this.locate(each.start)));
    for (const box of this.methods.flatMap((method) => method.boxes))
      box.place = box.start === null ? null : this.locate(box.start);
    this.starting = groupByLine(this.statements);
    this.declared = groupByLine(this.methods.filter((method) => method.kind !== "lambda"));
    this.conditions = groupByLine(this.methods.flatMap((method) => method.conditions));
    this.throwing = groupByLine(this.methods.flatMap((method) => method.throwing));
    this.tokens = findTokens(text);
    this.owners = findOwners(text, this.tokens, this.methods, this.statements);
    this.lines = this.starts.map((_, at) => this.makeLine(at + 1));
    this.element = h(
      ".source",
      { tabindex: 0, role: "region", "aria-label": "Source" },
      this.makeTitles(),
      this.makeChunks(),
    );
    this.element.style.setProperty("--digits", `${Math.max(String(this.lines.length).length, 3)}ch`);
    const widest = this.statements.reduce((most, each) => Math.max(most, each.reachText.length), 6);
    this.element.style.setProperty("--figure", `${widest}ch`);
  }

  /** Line and column, from 1. Columns count characters, as the command line's do. */
  locate(offset) {
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= offset) low = middle;
      else high = middle;
    }
    const before = this.text.slice(this.starts[low], offset);
    return { line: low + 1, column: before.length - (before.match(/[\udc00-\udfff]/g)?.length ?? 0) + 1 };
  }

  /** The statement that starts on a line, or else the one that runs on through it. */
  statementOn(line) {
    const start = this.starts[line - 1];
    return this.starting.get(line)?.[0] ?? this.statements[this.owners[start + this.lineText(line).search(/\S|$/)] - 1];
  }

  methodOn(line) {
    const [start, end] = [this.starts[line - 1], this.starts[line] ?? this.text.length];
    return this.declared.get(line)?.[0] ?? this.methods.findLast((each) => each.start < end && each.end > start);
  }

  lineText(line) {
    return this.text.slice(this.starts[line - 1], this.starts[line]).trimEnd();
  }

  /** A statement's own text, in colour, cut short if it is long. */
  quote(statement) {
    const end = Math.min(headEnd(statement, this.text, this.tokens), statement.start + 400);
    return this.pieces(statement.start, end, null);
  }

  /** The same as plain text on one line, without comments. */
  head(statement) {
    const end = Math.min(headEnd(statement, this.text, this.tokens), statement.start + 400);
    const kept = this.text
      .slice(statement.start, end)
      .replace(/[^]/g, (each, at) => (this.tokens[statement.start + at] === COMMENT ? " " : each));
    return kept
      .replace(/\s+/g, " ")
      .split(HIDDEN)
      .map((part, at) => (at % 2 ? "\ufffd" : part))
      .join("");
  }

  makeTitles() {
    return h(
      ".line.head",
      h("span.reach", { title: "The chance that the statement starts in one call of its method" }, "reach"),
      h(
        "span.visits",
        { title: "How often it starts in one call, on average. Shown where that differs from reach" },
        "visits",
      ),
      h("span.number"),
      h(
        "span.legend",
        shadeParts([]).map((part) => h("span", h(`i.swatch.${part.look}`), part.name)),
        h("span", h("i.swatch.guess"), "guessed"),
      ),
    );
  }

  makeChunks() {
    return Array.from({ length: Math.ceil(this.lines.length / LINES_PER_CHUNK) }, (_, at) => {
      const lines = this.lines.slice(at * LINES_PER_CHUNK, (at + 1) * LINES_PER_CHUNK);
      return h(".chunk", { style: { containIntrinsicHeight: `auto ${lines.length * 21}px` } }, lines);
    });
  }

  makeLine(line) {
    const [start, text] = [this.starts[line - 1], this.lineText(line)];
    const main = this.statementOn(line);
    const own = main?.line === line;
    const code = h("code", this.pieces(start, start + text.length, main), this.notes(line));
    const indent = Math.min(text.match(/^\s*/)[0].replaceAll("\t", "    ").length + 4, 24);
    if (text.length > 30) code.style.setProperty("--hang", `${indent}ch`);
    return h(
      `.line${main ? lookOf(main) : ""}`,
      { "data-line": line },
      h("span.reach", own && [h("span.meter", h("i", { style: { width: `${main.reach * 100}%` } })), main.reachText]),
      h("span.visits", own && main.visitsText),
      h("a.number", { href: `#L${line}`, tabindex: -1 }, String(line)),
      code,
    );
  }

  /** Text in runs of one token and one owner. A statement that starts after the line's `main` is marked out. */
  pieces(start, end, main) {
    const { text, tokens, owners } = this;
    const pieces = [];
    let [into, owner] = [null, 0];
    for (let from = start, to = start; from < end; from = to) {
      while (to < end && tokens[to] === tokens[from] && owners[to] === owners[from]) to++;
      if (owners[from] !== owner) {
        owner = owners[from];
        const inner = this.statements[owner - 1];
        const look = inner && main && inner.reachText !== main.reachText ? `.differs${lookOf(inner)}` : "";
        into =
          inner && main && inner.number > main.number
            ? h(`span.inner${look}`, { "data-statement": inner.number })
            : null;
        if (into) pieces.push(into);
      }
      const run = text
        .slice(from, to)
        .split(HIDDEN)
        .map((part, at) => (at % 2 ? showHidden(part) : part));
      const shown = tokens[from] ? [h(`span.${TOKENS[tokens[from]]}`, run)] : run;
      into ? into.append(...shown) : pieces.push(...shown);
    }
    return pieces;
  }

  /** What the margin has no room for: calls, exceptions, how often a test is true, and later statements that differ. */
  notes(line) {
    const notes = [];
    const calls = this.declared.get(line)?.[0].callsText;
    if (calls) notes.push(h("span.note.calls", calls));
    const first = this.starting.get(line)?.[0].method;
    if (first?.kind === "lambda" && first.line === line)
      notes.push(h("span.note.calls", first.callsText ? `lambda: ${first.callsText}` : "per call of the lambda"));
    for (const { text, origin } of this.throwing.get(line) ?? [])
      notes.push(h("span.note.throws", { title: origin }, text));
    for (const test of this.conditions.get(line) ?? []) {
      if (test.basis)
        notes.push(h(`span.note${isGuess(test.basis) ? ".guess" : ""}`, { title: test.when }, `true ${test.text}`));
    }
    // The 100% of `() -> new Gone()` is per call of the lambda, but would read as "always runs".
    const statements = (this.starting.get(line) ?? []).filter((each, at) => !at || each.kind !== "lambda");
    statements.forEach((each, at, all) => {
      if (!at || (each.reachText === all[at - 1].reachText && each.visitsText === all[at - 1].visitsText)) return;
      notes.push(
        h(`span.note.later${lookOf(each)}`, { "data-statement": each.number }, `${each.kind} ${each.reachText}`),
      );
    });
    return notes;
  }

  /** Marks a line as chosen, and the lines of the decisions that lead to it. */
  mark(line, statement, { turns }) {
    for (const each of this.marked ?? []) each.classList.remove("chosen", "on-route");
    const chosen = line ? [this.lines[line - 1]] : [];
    if (statement) chosen.push(...chosen[0].querySelectorAll(`.inner[data-statement="${statement.number}"]`));
    const passed = turns.filter((turn) => !turn.idle).map((turn) => this.lines[turn.line - 1]);
    chosen.forEach((each) => each.classList.add("chosen"));
    passed.forEach((each) => each.classList.add("on-route"));
    this.marked = [...chosen, ...passed];
  }

  reveal(line) {
    const element = this.lines[line - 1];
    const [own, view] = [element.getBoundingClientRect(), this.element.getBoundingClientRect()];
    if (own.top < view.top + 60 || own.bottom > view.bottom - 30) element.scrollIntoView({ block: "center" });
  }

  /** The whole file in a narrow strip, with the part that is in view. A click goes there. */
  makeMap() {
    const total = Math.max(this.lines.length, 120);
    const paths = SHADES.map(() => []);
    for (const [line, [{ shade }]] of this.starting)
      paths[shade].push(`M0 ${line - 1}h1v${Math.max(1, total / 600)}h-1z`);
    const shapes = paths.map((path, shade) => svg(`path.s${shade}`, { d: path.join("") })).reverse();
    const [pane, view] = [this.element, h(".view")];
    const follow = () => {
      const scale = (100 * this.lines.length) / total / pane.scrollHeight;
      Object.assign(view.style, { top: `${pane.scrollTop * scale}%`, height: `${pane.clientHeight * scale}%` });
    };
    pane.addEventListener("scroll", follow, { passive: true });
    new ResizeObserver(follow).observe(pane);
    const click = (event) => {
      const { top, height } = event.currentTarget.getBoundingClientRect();
      const at = Math.min(Math.floor(((event.clientY - top) / height) * total), this.lines.length - 1);
      this.lines[Math.max(at, 0)].scrollIntoView({ block: "center" });
    };
    return h(
      ".map",
      { click, "aria-hidden": true },
      svg("svg", { viewBox: `0 0 1 ${total}`, preserveAspectRatio: "none" }, shapes),
      view,
    );
  }
}

const lookOf = (statement) => `.s${statement.shade}${isGuess(statement.basis) ? ".guess" : ""}`;
const showHidden = (character) =>
  h("span.hidden", `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`);

function groupByLine(items) {
  const groups = new Map();
  for (const item of items) groups.get(item.line)?.push(item) ?? groups.set(item.line, [item]);
  return groups;
}

function utf16Offsets(text) {
  if (!/[\ud800-\udbff]/.test(text)) return (index) => index;
  const offsets = [0];
  for (const character of text) offsets.push(offsets.at(-1) + character.length);
  return (index) => offsets[index];
}
