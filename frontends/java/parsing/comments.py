"""Comments that speak to cfgprob, and where they stand among the code."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cfgprob.frontends.java.parsing.text import COMMENT, LITERAL
from cfgprob.frontends.source import Source

_MENTION = re.compile(rb"cfgprob\s*:", re.IGNORECASE).search
_PIECES = re.compile(rf"{LITERAL}|({COMMENT})".encode(), re.DOTALL)
_ADDRESSED = re.compile(rb"(?://+|/\*)\s*cfgprob\s*:(.*?)(?:\*/)?", re.DOTALL | re.IGNORECASE).fullmatch
_GAP = re.compile(rf"(?:\s+|{COMMENT})*+".encode(), re.DOTALL).match


class Comment(NamedTuple):
    text: str  # what follows `cfgprob:`
    start: int
    code_before: int | None  # where the code before it on its line ends; None if there is none
    code_after: int  # where the next code starts


def find_comments(source: Source) -> Iterator[Comment]:
    """What looks like one inside a string, a text block or another comment is not one."""
    code, code_end, done = source.code, 0, 0
    for piece in _PIECES.finditer(code) if _MENTION(code) else ():
        if between := code[done : piece.start()].rstrip():
            code_end = done + len(between)
        done = piece.end()
        if not piece[1]:
            code_end = done
        elif said := _ADDRESSED(piece[1]):
            trails = code_end and code.find(b"\n", code_end, piece.start()) < 0
            after = gap.end() if (gap := _GAP(code, done)) else done
            yield Comment(" ".join(said[1].decode().split()), piece.start(), code_end if trails else None, after)
