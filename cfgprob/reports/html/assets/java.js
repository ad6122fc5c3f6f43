// Java's tokens, for colour; and which statement each character of a file belongs to.

const KEYWORDS = new Set(
  `abstract assert boolean break byte case catch char class const continue default do double else enum extends final
  finally float for goto if implements import instanceof int interface long native new package permits private protected
  public record return sealed short static strictfp super switch synchronized this throw throws transient try var void
  volatile while yield true false null`.split(/\s+/),
);
const TOKENS = ["", "comment", "string", "number", "annotation", "keyword", "type"];
const [COMMENT, STRING, KEYWORD, TYPE] = ["comment", "string", "keyword", "type"].map((name) => TOKENS.indexOf(name));
const TOKEN = new RegExp(
  [
    /(\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$))/,
    /("""[^\\]*?(?:\\[^][^\\]*?)*?(?:"""|$)|"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|'[^'\\\r\n]*(?:\\.[^'\\\r\n]*)*'?)/,
    /(\.?\d(?:[eEpP][+-]|[\w.])*)/,
    /(@[\w$.]+)/,
    /[\w$\u00aa-\uffff]+/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);
const COMPOUND = new Set(["if", "while", "do", "for", "foreach", "switch", "try", "catch", "synchronized"]);

/** Per character, a place in `TOKENS`. */
function findTokens(text) {
  const tokens = new Uint8Array(text.length);
  for (const match of text.matchAll(TOKEN)) {
    const group = match.findIndex((part, at) => at && part);
    const token = group > 0 ? group : KEYWORDS.has(match[0]) ? KEYWORD : /^[A-Z].*[a-z]/.test(match[0]) ? TYPE : 0;
    if (token) tokens.fill(token, match.index, match.index + match[0].length);
  }
  return tokens;
}

/** Where a statement's own text ends: for one with a body, after its keyword and its brackets. */
function headEnd(statement, text, tokens) {
  if (!COMPOUND.has(statement.kind)) return statement.end;
  let at = statement.start;
  while (at < statement.end && /[\w\\]/.test(text[at])) at++;
  const word = at;
  while (at < statement.end && (tokens[at] === COMMENT || /\s/.test(text[at]))) at++;
  if (text[at] !== "(" || statement.kind === "do") return word;
  for (let depth = 0; at < statement.end; at++) {
    if (tokens[at] === COMMENT || tokens[at] === STRING) continue;
    depth += (text[at] === "(") - (text[at] === ")");
    if (!depth) return at + 1;
  }
  return statement.end;
}

/** Per character, its innermost statement's number plus one; 0 between statements, as in an anonymous class. */
function findOwners(text, tokens, methods, statements) {
  const spans = [
    ...methods
      .filter((each) => each.kind === "method" || each.kind === "constructor")
      .map((each) => [each.start, each.end, 0]),
    ...statements.map((each, number) => [each.start, headEnd(each, text, tokens), number + 1]),
  ];
  const owners = new Uint32Array(text.length);
  for (const [start, end, owner] of spans.sort((a, b) => a[0] - b[0] || b[1] - a[1])) owners.fill(owner, start, end);
  return owners;
}
