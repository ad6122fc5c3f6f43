// The way to a statement: its decisions in words, the same path in the method's graph, and which of them matter.

/** `turns` run from the entry on, and are `idle` if all their outcomes come to the same. `arrows` are in the graph. */
function findRoute(statement) {
  if (!statement) return { turns: [], arrows: [] };
  const { method } = statement;
  const turns = [];
  for (let at = statement.turn; at >= 0; at = turns.at(-1).before) turns.push(method.turns[at]);
  const arrows = findArrows(statement, turns);
  const idle = new Map();
  (isReachable(statement) ? findIdle(statement, arrows) : []).forEach((verdict, at) => {
    const { place } = method.boxes[arrows[at].source];
    if (arrows[at].outcome) idle.set(placeKey(place), verdict && (idle.get(placeKey(place)) ?? true));
  });
  return { turns: turns.reverse().map((turn) => ({ ...turn, idle: idle.get(placeKey(turn)) ?? false })), arrows };
}

const isReachable = (statement) => statement.reach > 0 || Boolean(statement.ifCalled);
const placeKey = ({ line, column }) => `${line}:${column}`;

/** The likeliest path, by Dijkstra's algorithm. Among equals it is the one that the turns name. */
function findArrows(statement, turns) {
  const { boxes } = statement.method;
  const named = new Set(turns.map((turn) => `${placeKey(turn)}:${turn.outcome}`));
  const [lengths, arrivals, open] = [new Map([[0, 0]]), new Map(), new Set([0])];
  while (open.size) {
    let at = [...open].reduce((best, each) => (lengths.get(each) < lengths.get(best) ? each : best));
    if (boxes[at].statement === statement) {
      const path = [];
      for (; arrivals.has(at); at = arrivals.get(at).source) path.push(arrivals.get(at));
      return path.reverse();
    }
    open.delete(at);
    for (const arrow of boxes[at].leaving) {
      const stray = arrow.outcome && !named.has(`${placeKey(boxes[at].place)}:${arrow.outcome}`);
      const length = lengths.get(at) + Math.min(-Math.log(Math.min(arrow.probability, 1)), 1e6) + (stray ? 1e-6 : 0);
      if (length >= (lengths.get(arrow.target) ?? Infinity)) continue;
      lengths.set(arrow.target, length);
      arrivals.set(arrow.target, arrow);
      open.add(arrow.target);
    }
  }
  return [];
}

/** Per arrow: whether every other way from its box must rejoin the path, and skips only idle boxes of it. */
function findIdle(statement, arrows) {
  const { boxes } = statement.method;
  const hopeful = new Set(boxes.filter((box) => box.statement === statement));
  const steps = new Map(arrows.map((arrow, at) => [boxes[arrow.source], at]));
  for (const copy of hopeful) steps.set(copy, arrows.length);
  for (const box of hopeful) for (const arrow of box.entering) if (arrow.probability) hopeful.add(boxes[arrow.source]);
  const idle = [];
  for (let at = arrows.length - 1, nextBusy = arrows.length; at >= 0; at--) {
    const seen = new Set([boxes[arrows[at].source]]);
    idle[at] = true;
    for (const box of seen) {
      const step = steps.get(box) ?? -1;
      if (!hopeful.has(box) || step > nextBusy) {
        [idle[at], nextBusy] = [false, at];
        break;
      }
      if (step <= at) box.leaving.forEach((arrow) => seen.add(boxes[arrow.target]));
    }
  }
  return idle;
}
