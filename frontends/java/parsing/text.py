"""Java as text: Unicode escapes (JLS 3.3), and the spelling by which profiles name code."""

import re
from functools import lru_cache
from heapq import merge

from cfgprob.frontends.source import Source

LITERAL = r'''"""(?:[^\\]|\\.)*?"""|"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*\''''
COMMENT = r"/\*.*?\*/|//[^\r\n]*"

# A backslash after an odd number of backslashes starts no escape, so pairs are matched and passed over.
_ESCAPE = r"\\\\|\\u+([dD][89abAB][0-9a-fA-F]{2})\\u+([dD][c-fC-F][0-9a-fA-F]{2})|\\u+([0-9a-fA-F]{4})"
_ESCAPES = re.compile(_ESCAPE)
_WIDE = re.compile(r"[^\x00-\x7f]")
_LONE_CR = re.compile(rb"\r(?!\n)")
_UNTIDY = re.compile(r"[\r\n\t\f{/]").search
_PIECES = re.compile(rf"({LITERAL})|((?:{COMMENT}|\s)+)|[{{}}]", re.DOTALL)
_SPACE = re.compile(rf"({LITERAL})|\s+", re.DOTALL)


class JavaSource(Source):
    def __init__(self, path: str, text: str) -> None:
        code, shifts = (text.encode(), []) if text.isascii() and "\\u" not in text else _translate(text)
        if b"\r" in code:
            code = _LONE_CR.sub(b"\n", code)  # the grammar ends a line comment only at LF
        if code.endswith(b"\x1a"):  # JLS 3.5
            code = code[:-1] + b" "
        super().__init__(path, text, code, shifts)

    def quote(self, start: int, end: int) -> str:
        return _tidy(self.text[self.index(start) : self.index(end)])

    @staticmethod
    def key(text: str) -> str:
        text = _tidy(_ESCAPES.sub(_unescape, text) if "\\u" in text else text)
        return _SPACE.sub(r"\1", text) if '"' in text or "'" in text else text.replace(" ", "")


def _translate(text: str) -> tuple[bytes, list[tuple[int, int]]]:
    pieces, shifts, done, offset = [], [], 0, 0
    escapes = _ESCAPES.finditer(text) if "\\u" in text else ()
    for match in escapes if text.isascii() else merge(escapes, _WIDE.finditer(text), key=re.Match.start):
        meaning = _unescape(match)
        if meaning != match[0] or not meaning.isascii():
            pieces.append((text[done : match.start()] + meaning).encode(errors="replace"))
            done, offset = match.end(), offset + len(pieces[-1])
            shifts.append((offset, done))
    return b"".join((*pieces, text[done:].encode())), shifts


def _unescape(match: re.Match[str]) -> str:
    """What an escape stands for. One that can only be in a literal or a comment stays, as the grammar prefers."""
    if not match.lastindex:
        return match[0]
    return _character(match[3] or match[1] + match[2]) or match[0]


@lru_cache(maxsize=1 << 14)
def _character(digits: str) -> str | None:
    character = bytes.fromhex(digits).decode("utf-16-be", "surrogatepass")
    return character if " " <= character <= "~" or character in "\t\n\f\r" or ("_" + character).isidentifier() else None


def _tidy(text: str) -> str:
    """One line, without comments. What is between braces is left out, so an edit in a lambda renames nothing."""
    if "  " not in text and not _UNTIDY(text):
        return text
    kept, depth, done = [], 0, 0
    for match in _PIECES.finditer(text):
        if not depth:
            kept.append(text[done : match.start()])
        if match[0] == "{":
            depth += 1
        elif match[0] == "}" and depth:
            depth -= 1
            kept.append("" if depth else "{...}")
        elif not depth:
            kept.append(" " if match[2] else re.sub(r"\s*[\r\n]\s*", " ", match[0]))
        done = match.end()
    return "".join((*kept, text[done:])).strip()
