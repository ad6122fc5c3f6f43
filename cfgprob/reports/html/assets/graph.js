// A method's graph as SVG. Statements that follow one another share a block; a way out ends in a heavy rule.

const ROW_HEIGHT = 19;
const CHARACTER = 6.62; // the width of one, in the graph's font
const RULER = document.createElement("canvas").getContext("2d"); // for the labels of edges
RULER.font = `600 10.5px ${getComputedStyle(document.body).fontFamily}`;

class Graph {
  /** `longest` is how many characters a row may have. `choose` is told the line and statement of a row on a click. */
  constructor(method, source, longest, choose) {
    Object.assign(this, { method, source, longest, choose });
    this.makeBlocks();
    this.size = layOut(this.blocks, this.edges);
    if (!this.size) {
      this.element = h(
        "p.aside",
        "This graph is too large to draw here. ",
        h("code", "cfgprob graph FILE:LINE"),
        " writes it for Graphviz.",
      );
      return;
    }
    const { width, height } = this.size;
    const frame = {
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
      role: "img",
      "aria-label": `The graph of ${method.name}`,
    };
    this.findPorts();
    this.element = svg(
      "svg.graph",
      frame,
      this.edges.map((edge) => this.drawEdge(edge)),
      this.blocks.map((block) => this.drawBlock(block)),
    );
  }

  makeBlocks() {
    const { boxes } = this.method;
    const isExit = (at) => boxes[at].shape === "end" && at > 0;
    const leaves = (arrow) => !arrow.outcome && isExit(arrow.target) && arrow.source > 0;
    const arrows = this.method.arrows.filter((arrow) => !leaves(arrow));
    const follows = (at) => {
      const [only, second] = boxes[at].entering;
      return only && !second && !only.outcome && only.source !== at && only.source > 0 && !isExit(at);
    };
    const blockOf = new Map();
    this.blocks = [];
    const open = (first) => {
      const block = { rows: [], end: boxes[first].shape === "end" };
      for (let at = first; at !== undefined;) {
        blockOf.set(at, block);
        this.addRow(block, at);
        block.last = at;
        const next = boxes[at].leaving[0]?.target;
        at = next !== undefined && follows(next) && !blockOf.has(next) ? next : undefined;
      }
      block.first = first;
      block.leaves = boxes[block.last].leaving.some(leaves);
      this.blocks.push(this.measure(block));
    };
    boxes.forEach((_, at) => !follows(at) && (!isExit(at) || !boxes[at].entering.every(leaves)) && open(at));
    boxes.forEach((_, at) => follows(at) && !blockOf.has(at) && open(at)); // a ring that nothing enters
    this.edges = arrows
      .filter((arrow) => blockOf.get(arrow.source).last === arrow.source)
      .map((arrow) => {
        const label = arrow.outcome && `${shorten(arrow.outcome, this.longest - 4)} ${arrow.text}`;
        const width = label && RULER.measureText(label).width + 12;
        return { arrow, words: label, width, from: blockOf.get(arrow.source), to: blockOf.get(arrow.target) };
      });
  }

  /** A test that is all of its statement's condition shares that statement's row. */
  addRow(block, at) {
    const { statement, place, shape, text } = this.method.boxes[at];
    const last = block.rows.at(-1);
    const bare = (code) => code.replace(/\s/g, "");
    if (shape === "branch" && last?.statement && bare(last.text) === bare(`${last.statement.kind}(${text})`)) {
      last.test = true;
      return;
    }
    const test = shape === "branch" || shape === "throws";
    block.rows.push({
      at,
      statement,
      line: place?.line,
      test,
      text: COMPOUND.has(statement?.kind) ? this.source.head(statement) : text,
    });
  }

  measure(block) {
    block.box = this.method.boxes[block.first];
    block.digits = block.rows.reduce((most, row) => Math.max(most, String(row.line ?? "").length), 0);
    const characters = block.rows.reduce((most, row) => Math.max(most, Math.min(row.text.length, this.longest)), 0);
    block.width = block.end ? 54 : (block.digits + 1 + characters) * CHARACTER + 18;
    block.height = block.rows.length * ROW_HEIGHT + (block.end ? 0 : 4);
    return block;
  }

  /** Spreads the edges along the top and the bottom of each block, in the order of where they go. */
  findPorts() {
    const sides = new Map(this.blocks.map((block) => [block, { start: [], finish: [] }]));
    for (const edge of this.edges) {
      sides.get(edge.from).start.push([edge, edge.label.x]);
      sides.get(edge.to).finish.push([edge, edge.points.at(edge.back ? 0 : -1).x]);
    }
    for (const [block, ports] of sides) {
      for (const [side, ends] of Object.entries(ports)) {
        const room = block.width / 2 - (block.end ? 18 : 12);
        const step = Math.min(12, (2 * room) / ends.length);
        ends
          .sort((a, b) => a[1] - b[1])
          .forEach(([edge, x], at) => {
            const [least, most] = [block.x - room + at * step, block.x + room - (ends.length - 1 - at) * step];
            edge[side] = Math.max(least, Math.min(most, x));
          });
      }
    }
  }

  drawEdge(edge) {
    const { arrow, from, to, points, start, finish, label } = edge;
    const bend = (x0, y0, x1, y1) => `C${x0} ${(y0 + y1) / 2} ${x1} ${(y0 + y1) / 2} ${x1} ${y1}`;
    const tip = to.y - 6;
    let [path, x, y] = [`M${start} ${from.y + from.height}V${from.floor}`, start, from.floor];
    if (edge.back) {
      const [top, ...rest] = points;
      const [foot, low] = [rest.at(-1), label.floor + 14];
      path += `${bend(x, y, label.x, label.y)}V${label.floor}C${label.x} ${low} ${foot.x} ${low} ${foot.x} ${foot.floor}V${foot.y}`;
      [x, y] = [foot.x, foot.y];
      for (const point of rest.slice(0, -1).reverse())
        [path, x, y] = [`${path}${bend(x, y, point.x, point.floor)}V${point.y}`, point.x, point.y];
      path += `C${x} ${top.floor - 10} ${finish} ${top.floor - 10} ${finish} ${tip}`;
    } else {
      for (const point of points)
        [path, x, y] = [`${path}${bend(x, y, point.x, point.y)}V${point.floor}`, point.x, point.floor];
      path += bend(x, y, finish, tip);
    }
    const look = arrow.outcome && isGuess(arrow.basis) ? ".guess" : "";
    edge.element = svg(
      `g.edge${look}${arrow.probability ? "" : ".never"}`,
      svg("path.wire", { d: path, "stroke-width": 1 + 0.9 * arrow.probability }),
      svg("path.tip", { d: `M${finish - 3.5} ${tip - 0.5}h7l-3.5 6z` }),
      edge.words && [
        svg("title", `${arrow.outcome}: ${arrow.text}, ${BASES[arrow.basis]}`),
        svg("rect", { x: label.x - edge.width / 2, y: label.y, width: edge.width, height: LABEL_HEIGHT, rx: 9 }),
        svg(
          "text",
          { x: label.x, y: label.y + 12.5 },
          edge.words.slice(0, -arrow.text.length),
          svg("tspan", arrow.text),
        ),
      ],
    );
    return edge.element;
  }

  drawBlock(block) {
    const { width, height, box } = block;
    const place = { transform: `translate(${block.x - width / 2} ${block.y})` };
    if (block.end)
      return svg(
        "g.end",
        place,
        svg("rect", { width, height, rx: height / 2 }),
        svg("text", { x: width / 2, y: 13 }, box.text),
      );
    const rows = block.rows.map((row, at) => {
      const y = 2 + at * ROW_HEIGHT;
      const text = shorten(row.text, this.longest);
      row.element = svg(
        row.test ? "g.row.test" : "g.row",
        { click: () => row.line && this.choose(row.line, row.statement) },
        svg("title", `${row.text}\nreach ${this.method.boxes[row.at].reachText}`),
        svg("rect", { x: 2, y, width: width - 4, height: ROW_HEIGHT, rx: 4 }),
        svg("text.at", { x: 8, y: y + 13.5 }, String(row.line ?? "")),
        svg("text", { x: 9 + (block.digits + 1) * CHARACTER, y: y + 13.5, textLength: text.length * CHARACTER }, text),
      );
      return row.element;
    });
    const rule =
      block.leaves &&
      svg("path.leaves", { d: `M8 ${height + 3.5}H${width - 8}` }, svg("title", "The method ends here"));
    return svg(
      `g.block.s${box.shade}${/^[~?]/.test(box.reachText) ? ".guess" : ""}`,
      place,
      svg("rect.frame", { width, height, rx: 6 }),
      rows,
      rule,
    );
  }

  /** Marks a statement and the likeliest way to it. Returns its row's element. */
  mark(statement, { arrows }) {
    if (!this.size) return null;
    const path = new Set(arrows);
    this.edges.forEach((edge) => edge.element.classList.toggle("on-route", path.has(edge.arrow)));
    const rows = this.blocks.flatMap((block) => (block.end ? [] : block.rows));
    const chosen = rows.filter((row) => statement && row.statement === statement);
    rows.forEach((row) => row.element.classList.toggle("chosen", chosen.includes(row)));
    return (chosen.find((row) => row.at === arrows.at(-1)?.target) ?? chosen[0])?.element;
  }
}

const shorten = (text, longest) => (text.length > longest ? `${text.slice(0, longest - 1).toWellFormed()}…` : text);
