// Lays out a directed graph in layers, top to bottom, after Sugiyama.
//
// Edges that close a loop are turned round; nodes go in layers by longest path; an edge gets a point in each layer that
// it crosses; sweeps order the layers by their neighbours, and then pull the nodes towards those without overlap.
// Nodes lie in the even layers and an edge's label is one of its points in an odd layer, so nothing can cover it.
// Cost: a constant number of sweeps over the points, of which there may be edges × layers.

const GAP = 14;
const LABEL_HEIGHT = 18;
const [MOST_NODES, MOST_POINTS] = [1500, 40000];

/**
 * Nodes have a `width` and `height`, and get `x` (centre) and `y` (top). The first is the entry. Edges have `from`, `to`
 * and a label's `width`, and get `back`, `points` (top to bottom) and `label`. Returns the size, or null if too large.
 */
function layOut(nodes, edges) {
  if (nodes.length > MOST_NODES) return null;
  rank(nodes, edges);
  if (sum(edges.map((edge) => Math.abs(edge.to.layer - edge.from.layer))) > MOST_POINTS) return null;
  const layers = makeLayers(nodes, edges);
  orderLayers(layers);
  for (const edge of edges) if (edge.back) bringBeside(edge.label, edge.points.at(-1), layers);
  placeAcross(layers);
  for (let round = 0; round < 4; round++) edges.forEach((edge) => straighten(edge.points));
  const all = layers.flat();
  const left = all.reduce((least, each) => Math.min(least, each.x - each.width / 2), Infinity) - GAP;
  all.forEach((each) => (each.x -= left));
  let y = GAP;
  for (const layer of layers) {
    const height = layer.reduce((most, each) => Math.max(most, each.height), 0);
    const drift = layer.reduce(
      (most, each) => Math.max(most, ...each.below.map((next) => Math.abs(next.x - each.x))),
      0,
    );
    layer.forEach((each) => Object.assign(each, { y, floor: y + height }));
    y += height + (layer[0].layer % 2 ? 15 : 9) + Math.min(drift / 12, 40);
  }
  return { width: all.reduce((most, each) => Math.max(most, each.x + each.width / 2), 0) + GAP, height: y };
}

function rank(nodes, edges) {
  nodes.forEach((node) => Object.assign(node, { out: [], layer: 0, seen: null, open: false }));
  edges.forEach((edge) => edge.from.out.push(edge));
  const finished = [];
  let visits = 0;
  for (const root of nodes) {
    const path = [];
    const enter = (node) => path.push([Object.assign(node, { seen: visits++, open: true }), node.out.values()]);
    if (root.seen === null) enter(root);
    while (path.length) {
      const [node, ways] = path.at(-1);
      const edge = ways.next().value;
      if (edge) {
        edge.back = edge.to.open;
        if (edge.to.seen === null) enter(edge.to);
      } else {
        node.open = false;
        finished.push(path.pop()[0]);
      }
    }
  }
  for (const node of finished.toReversed()) {
    for (const edge of node.out) if (!edge.back) edge.to.layer = Math.max(edge.to.layer, node.layer + 2);
  }
  // What the entry does not lead to sinks to just above where it joins the rest.
  for (const node of finished.slice(finished.indexOf(nodes[0]) + 1)) {
    const below = node.out.filter((edge) => !edge.back).map((edge) => edge.to.layer);
    if (below.length) node.layer = Math.min(...below) - 2;
  }
}

/** An edge that goes back leaves its node downwards too, and climbs beside it to enter its target from above. */
function makeLayers(nodes, edges) {
  const layers = [];
  const put = (item) => {
    (layers[item.layer] ??= []).push(Object.assign(item, { above: [], below: [] }));
    return item;
  };
  const join = (upper, lower) => (upper.below.push(lower), lower.above.push(upper));
  nodes.forEach((node) => (node.layer += 2));
  nodes.forEach(put);
  for (const edge of edges) {
    const [first, last] = edge.back
      ? [edge.to.layer - 1, edge.from.layer + 1]
      : [edge.from.layer + 1, edge.to.layer - 1];
    edge.points = [];
    for (let layer = first; layer <= last; layer++) edge.points.push(put({ layer, width: 0, height: 0, point: true }));
    edge.label = edge.back ? put({ layer: last, width: 0, height: 0, point: true }) : edge.points[0];
    if (edge.width) Object.assign(edge.label, { width: edge.width, height: LABEL_HEIGHT });
    edge.points.slice(1).forEach((point, at) => join(edge.points[at], point));
    join(edge.from, edge.label);
    if (edge.back) join(edge.from, edge.points.at(-1));
    join(edge.back ? edge.points[0] : edge.points.at(-1), edge.to);
  }
  return layers.filter(Boolean);
}

function orderLayers(layers) {
  const number = (layer) => layer.forEach((each, at) => (each.place = at));
  const sweep = (sequence, side) => {
    for (const layer of sequence) {
      const tied = layer.filter((each) => each[side].length); // the others keep their places
      for (const each of tied) each.pull = sum(each[side].map((other) => other.place)) / each[side].length;
      const places = tied.map((each) => each.place);
      tied.sort((a, b) => a.pull - b.pull).forEach((each, at) => (layer[places[at]] = each));
      number(layer);
    }
  };
  layers.forEach(number);
  let [best, fewest] = [null, Infinity];
  for (let round = 0; round < 12 && fewest; round++) {
    if (round % 2) sweep([...layers].reverse(), "below");
    else sweep(layers, "above");
    const crossings = sum(layers.map(countCrossings));
    if (crossings < fewest) [best, fewest] = [layers.map((layer) => [...layer]), crossings];
  }
  best.forEach((layer, at) => number((layers[at] = layer)));
}

/** So that the turn at the foot of an edge that goes back crosses no other edge. */
function bringBeside(label, foot, layers) {
  const layer = layers.find((each) => each[0].layer === label.layer);
  const to = layer.indexOf(foot) - (layer.indexOf(label) < layer.indexOf(foot) ? 1 : -1);
  layer.splice(to, 0, ...layer.splice(layer.indexOf(label), 1));
}

/** Among the edges that leave a layer downwards: the swaps that sort their lower ends. */
function countCrossings(layer) {
  const ends = layer.flatMap((each) => each.below.map((next) => next.place).sort((a, b) => a - b));
  let swaps = 0;
  for (let next = 1; next < ends.length; next++) {
    for (let at = next; at && ends[at - 1] > ends[at]; at--, swaps++)
      [ends[at - 1], ends[at]] = [ends[at], ends[at - 1]];
  }
  return swaps;
}

function placeAcross(layers) {
  for (const layer of layers)
    spread(
      layer,
      layer.map(() => [0, 1]),
    );
  for (let round = 0; round < 40; round++) {
    for (const layer of round % 2 ? [...layers].reverse() : layers)
      spread(
        layer,
        layer.map((each) => wish(each, round > 20)),
      );
  }
  for (const layer of layers)
    layer.forEach((each, at) => Object.assign(each, { left: layer[at - 1], right: layer[at + 1] }));
}

/** Where an item would like to be, and how much. Late in the day, an edge that is nearly straight pulls hardest. */
function wish(item, late) {
  let [total, weight] = [item.x * 1e-6, 1e-6];
  for (const other of [...item.above, ...item.below]) {
    const pull = (item.point && other.point ? 4 : 1) / (late ? Math.abs(other.x - item.x) + 1 : 1);
    total += other.x * pull;
    weight += pull;
  }
  return [total / weight, weight];
}

/** Puts an edge's points on as few vertical lines as their neighbours leave room for. */
function straighten(points) {
  const room = (point, other) => (point.width + other.width) / 2 + GAP - 0.01;
  for (let first = 0, stop = 0; first < points.length; first = stop) {
    let [least, most] = [-Infinity, Infinity];
    for (; stop < points.length; stop++) {
      const point = points[stop];
      const low = Math.max(least, point.left ? point.left.x + room(point, point.left) : -Infinity);
      const high = Math.min(most, point.right ? point.right.x - room(point, point.right) : Infinity);
      if (low > high && stop > first) break;
      [least, most] = [low, high];
    }
    const x = Math.max(least, Math.min(most, points[Math.max(first - 1, 0)].x));
    for (let at = first; at < stop; at++) points[at].x = x;
  }
}

/** The places nearest to the wishes that keep the order and the gaps: isotonic regression, by pooling neighbours. */
function spread(layer, wishes) {
  const pools = [];
  let offset = 0;
  const offsets = layer.map((each, at) => (offset += at ? (layer[at - 1].width + each.width) / 2 + GAP : 0));
  wishes.forEach(([x, weight], at) => {
    const pool = { x: x - offsets[at], weight, first: at };
    while (pools.length && pools.at(-1).x > pool.x) {
      const last = pools.pop();
      pool.x = (pool.x * pool.weight + last.x * last.weight) / (pool.weight + last.weight);
      Object.assign(pool, { weight: pool.weight + last.weight, first: last.first });
    }
    pools.push(pool);
  });
  pools.forEach((pool, number) => {
    for (let at = pool.first; at < (pools[number + 1]?.first ?? layer.length); at++) layer[at].x = pool.x + offsets[at];
  });
}
