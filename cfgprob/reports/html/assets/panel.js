// The panel beside the source: the file's methods; or why a statement is as likely as it is, and its method's graph.

const [FEW_TURNS, MOST_TURNS] = [4, 7];

function outline(source) {
  const total = addCounts(source.methods);
  const owners = new Set(source.methods.map((method) => method.name.split(".")[0]));
  const links = source.methods.map((method) =>
    h(
      "a",
      { href: `#L${method.line}`, title: method.name },
      h("code", owners.size > 1 ? method.name : method.name.slice(method.name.indexOf(".") + 1)),
      h("small", method.calls !== null && plural(method.calls, "call")),
      stack(shadeParts(method.shades)),
    ),
  );
  const bases = total.bases.map(
    (number, basis) => number > 0 && h("span", basisBadge(basis), ` ${share(number, total.statements)}`),
  );
  return h(
    ".outline",
    h(
      "section",
      h("h2", `${plural(total.statements, "statement")} in ${plural(links.length, "method")}`),
      total.statements > 0 && [
        stack(shadeParts(total.shades)),
        h("p.bases", bases),
        h("p.aside", "Click a statement, or press ", h("kbd", "j"), ", to see why it is as likely as it is."),
      ],
    ),
    links.length > 0 && h("nav", { "aria-label": "Methods" }, links),
  );
}

const fact = (name, ...value) => h(".fact", h("dt", name), h("dd", value));

function explainMethod(method) {
  return h(
    "section.why",
    h(
      "dl.facts",
      fact("statements", count(method.statements)),
      method.calls !== null && fact("calls", count(method.calls)),
      method.calls !== 0 && fact("end in an exception", method.throwsText),
      method.calls !== 0 &&
        method.statements > 0 && [fact("lowest reach", method.lowestText), fact("most visits", method.busiestText)],
    ),
    method.calls === 0 && h("p.aside", "It never ran, so its branches are estimated."),
  );
}

function explainStatement(statement, route, source) {
  const { method, bounds, basis } = statement;
  return h(
    "section.why",
    h(`code.quote${lookOf(statement)}`, source.quote(statement)),
    h(
      "dl.facts",
      fact("reach", h("b", statement.reachText)),
      statement.ifCalled && fact("if its method were called", statement.ifCalled),
      statement.visitsText && fact("visits per call", statement.visitsText),
      bounds && fact("bounds", bounds[2]),
      method.calls > 0 && fact("calls of the method", count(method.calls)),
      fact("basis", basisBadge(basis)),
    ),
    statement.reachText.includes("≈") &&
      h("p.aside", "Its reach was not counted, and may be off: the counts of branches cannot tell it."),
    method.throwing.filter((call) => call.statement === statement).map(explainThrow),
    explainRoute(statement, route.turns),
  );
}

function explainThrow({ text, code, origin }) {
  return h("p.throws", { title: code }, h("b", `It ${text}`), h("small", origin));
}

function explainRoute(statement, route) {
  if (statement.ifCalled && !route.length) return h("p.aside", "The profile has no call of its method.");
  if (statement.reach === 1 && !statement.basis)
    return h("p.aside", "Every call gets here, whichever way its branches go.");
  if (!route.length) return h("p.aside", statement.reach ? "No branch comes before it." : "No path leads here.");
  const mark = route.some((turn) => isGuess(turn.basis)) ? "~" : "";
  const title = isReachable(statement)
    ? ["Likeliest path", h("small", `${mark}${route.at(-1).soFar} of calls`)]
    : "What bars the way";
  const weighty = route.length <= FEW_TURNS ? route : route.filter((turn) => !turn.idle);
  const shown = new Set(
    weighty
      .toReversed()
      .sort((a, b) => a.probability - b.probability)
      .slice(0, MOST_TURNS),
  );
  const list = h("ol.route", route.filter((turn) => shown.has(turn)).map(explainTurn));
  const showAll = (event) => (list.replaceChildren(...route.map(explainTurn)), event.target.remove());
  const rest = route.length - shown.size;
  const more = `and ${plural(rest, "decision")} ${shown.size < weighty.length ? "of less weight" : "with no bearing on it"}`;
  return [h("h3", title), list, rest > 0 && h("button.more", { click: showAll }, more)];
}

function explainTurn(turn) {
  return h(
    `li${isGuess(turn.basis) ? ".guess" : ""}${turn.idle ? ".idle" : ""}`,
    h("a.number", { href: `#L${turn.line}` }, String(turn.line)),
    h("code", turn.words),
    h("b", turn.text),
    h("small", turn.origin, turn.idle && " · does not affect reach"),
    h("span.meter", h("i", { style: { width: `${turn.probability * 100}%` } })),
  );
}

class Panel {
  constructor(source, choose) {
    Object.assign(this, { source, choose, graph: null, outline: outline(source) });
    this.element = h("aside.panel", { "aria-label": "Why" });
    this.words = h(".words", { "aria-live": "polite" });
    this.canvas = h(".canvas", { tabindex: 0 });
    this.drawing = h(
      "section.drawing",
      h(
        "h3",
        "Graph",
        h("small", "dashed edges are guesses"),
        iconButton("grow", "Enlarge the graph (g)", () => this.enlarge()),
      ),
      this.canvas,
    );
    makeDraggable(this.canvas);
  }

  show(method, statement, route) {
    Object.assign(this, { method, statement, route });
    this.element.classList.toggle("open", Boolean(method));
    if (!method) return this.element.replaceChildren(this.outline);
    const place = h("small", `line ${(statement ?? method).line}`);
    this.words.replaceChildren(
      h(
        "header",
        h("h2", { title: method.name }, method.name),
        place,
        iconButton("close", "Back to the methods (Esc)", () => this.choose(null)),
      ),
      statement ? explainStatement(statement, route, this.source) : explainMethod(method),
    );
    if (!this.words.isConnected) this.element.replaceChildren(this.words, this.drawing);
    if (this.graph?.method !== method) this.graph = this.draw(this.canvas, [44, 30, 24], this.choose);
    centre(this.canvas, this.graph.mark(statement, route));
  }

  /** To fit the width it takes the next of the `lengths` of a row, and then shrinks, but not past legibility. */
  draw(canvas, lengths, choose) {
    let graph;
    for (const longest of this.method.boxes.length > 150 ? lengths.slice(1, 2) : lengths) {
      graph = new Graph(this.method, this.source, longest, choose);
      if (!graph.size || graph.size.width * 0.92 <= canvas.clientWidth) break;
    }
    if (graph.size) graph.element.style.minWidth = `${graph.size.width * 0.8}px`;
    canvas.replaceChildren(graph.element);
    return graph;
  }

  enlarge() {
    if (!this.method) return;
    const canvas = h(".canvas", { tabindex: 0, autofocus: "" });
    const dialog = showDialog("large", this.method.name, canvas);
    const graph = this.draw(canvas, [70, 44], (line, statement) => (dialog.close(), this.choose(line, statement)));
    if (graph.size) graph.element.style.width = `${graph.size.width * 1.25}px`;
    makeDraggable(canvas);
    centre(canvas, graph.mark(this.statement, this.route));
  }
}

/** Scrolls an element to the middle unless it is in view; without one, goes to the entry. */
function centre(canvas, element) {
  const target = element ?? canvas.querySelector(".end");
  if (!target) return;
  const [own, view] = [target.getBoundingClientRect(), canvas.getBoundingClientRect()];
  if (own.top < view.top || own.bottom > view.bottom - 12) canvas.scrollTop += own.top - view.top - view.height * 0.6;
  if (own.left < view.left || own.right > view.right)
    canvas.scrollLeft += own.left - view.left - (view.width - own.width) / 2;
}

function makeDraggable(canvas) {
  canvas.addEventListener("pointermove", (event) => {
    if (event.buttons === 1 && event.pointerType === "mouse") canvas.scrollBy(-event.movementX, -event.movementY);
  });
}
