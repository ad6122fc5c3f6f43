// The page's data, and names for the fields of the rows that rows.py writes.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const BASES = ["structure", "profile", "coverage", "estimate"];
const SHADES = ["never", "under 1%", "1–10%", "10–50%", "50–90%", "90% and over"];

const isGuess = (basis) => basis >= BASES.indexOf("coverage");
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

function readIndexRow([name, line, column, calls, shades, bases, ...figures]) {
  const [lowest, lowestText, busiest, busiestText, throws, throwsText] = figures;
  const statements = sum(shades);
  const extremes = { lowest, lowestText, busiest: busiest ?? Infinity, busiestText };
  return { name, line, column, calls, shades, bases, statements, ...extremes, throws, throwsText };
}

/** The counts of several methods, or of several files, as one. */
function addCounts(parts) {
  const total = { shades: SHADES.map(() => 0), bases: BASES.map(() => 0), statements: 0, calls: null };
  for (const each of parts) {
    each.shades.forEach((count, shade) => (total.shades[shade] += count));
    each.bases.forEach((count, basis) => (total.bases[basis] += count));
    total.statements += each.statements;
    if (each.calls !== null) total.calls += each.calls;
  }
  return total;
}

/** `offset` turns Python's count of characters into JavaScript's count of UTF-16 units. */
function readMethod([indexRow, kind, start, end, statements, turns, conditions, boxes, arrows, callsText, throwing], offset) {
  const method = { ...readIndexRow(indexRow), kind, callsText, start: offset(start), end: offset(end) };
  method.rows = statements.map(([start, end, kind, reach, reachText, visitsText, shade, basis, turn, ...more]) => ({
    method,
    start: offset(start),
    end: offset(end),
    kind,
    reach,
    reachText,
    visitsText,
    shade,
    basis,
    turn,
    bounds: more[0],
    ifCalled: more[1],
  }));
  method.throwing = throwing.map(([line, statement, code, text, origin]) => ({
    line,
    statement: method.rows[statement],
    code,
    text,
    origin,
  }));
  method.turns = turns.map(([before, line, column, words, outcome, probability, text, basis, origin, soFar]) => ({
    before,
    line,
    column,
    words,
    outcome,
    probability,
    text,
    basis,
    origin,
    soFar,
  }));
  method.conditions = conditions.map(([line, when, text, basis]) => ({ line, when, text, basis }));
  method.boxes = boxes.map(([shape, text, start, statement, shade, reachText]) => ({
    shape,
    text,
    start: start < 0 ? null : offset(start),
    statement: method.rows[statement],
    shade,
    reachText,
  }));
  method.arrows = arrows.map(([source, target, outcome, probability, text, basis]) => ({
    source,
    target,
    outcome,
    probability,
    text,
    basis,
  }));
  method.boxes.forEach((box) => Object.assign(box, { leaving: [], entering: [] }));
  for (const arrow of method.arrows) {
    method.boxes[arrow.source].leaving.push(arrow);
    method.boxes[arrow.target].entering.push(arrow);
  }
  return method;
}
