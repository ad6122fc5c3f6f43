"""Parsing that confines a syntax error to the member it is in.

One missing brace makes the parser read the next methods as part of the broken one, or give up the class. But the
layout still shows where each member ends. So each is parsed alone, and those that fail are blanked out.
"""

import re
from collections.abc import Iterable, Iterator

from tree_sitter import Node

from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.java.parsing.syntax import ancestors, parse
from cfgprob.frontends.java.parsing.text import COMMENT, LITERAL, JavaSource
from cfgprob.frontends.problems import Problem

MOST_REPORTED = 10
_OPAQUE = re.compile(f"({LITERAL})|{COMMENT}".encode(), re.DOTALL)
_LINE = re.compile(rb"^([ \t]*)(\S(?:[^\n]*\S)?)", re.MULTILINE)
_TYPE_HEADER = re.compile(rb"(?:@[\w.]+(?:\([^)]*\))?\s+|[a-z-]+\s+)*(?:class|@?interface|enum|record)\s+\w")
_LABEL = re.compile(rb"\w+\s*:(?!:)")  # which some write at the margin
_SURROUNDINGS = ((b"class A{", b"\n}"), (b"enum A{", b"\n}"), (b"@interface A{", b"\n}"), (b"", b""))
_BLANK = bytes(byte if byte == ord("\n") else ord(" ") for byte in range(256))
_Mended = tuple[Node, list[tuple[int, int, tuple[int, str]]]]  # the tree, and each blanked member with its fault


def parse_tolerantly(source: JavaSource, reparser: Reparser | None) -> tuple[Node, list[Problem]]:
    root = reparser.parse(source.code) if reparser else parse(source.code)
    if not root.has_error:
        return root, []
    mended = _mend_edits(source, reparser, root)
    if not mended and reparser:
        root = parse(source.code)  # what the parser makes of an error can depend on the tree that it starts from
    faults = list(_faults(root))
    if mended := mended or _mend(source, reparser, root, _member_spans(source.code)):
        root, broken = mended
        if not all(any(start <= offset < end for start, end, _ in broken) for offset, _ in faults[:MOST_REPORTED]):
            faults = [(min(start + max(offset, 0), end - 1), cause) for start, end, (offset, cause) in broken]
    by_line = {source.line(offset): cause for offset, cause in reversed(faults[:MOST_REPORTED])}
    remedy = "The method that holds it gets no numbers until it is valid Java 8 to 25"
    return root, [Problem(source.path, line, f"syntax error: {by_line[line]}. {remedy}") for line in sorted(by_line)]


def _mend(
    source: JavaSource, reparser: Reparser | None, root: Node, spans: Iterable[tuple[int, int]]
) -> _Mended | None:
    """Blanks out those of these members that are broken. None unless the rest is sound."""
    code = bytearray(source.code)
    broken = [
        (start, end, fault)
        for start, end in spans
        if not _is_in_sound_method(root, source.code, start, end) and (fault := _check_member(source.code[start:end]))
    ]
    if not broken:
        return None
    for start, end, _ in broken:
        code[start:end] = code[start:end].translate(_BLANK)
    mended = reparser.parse(bytes(code)) if reparser else parse(bytes(code))
    return None if mended.has_error else (mended, broken)


def _mend_edits(source: JavaSource, reparser: Reparser | None, root: Node) -> _Mended | None:
    """In an editor, the fault is usually in what has changed since the file was last sound."""
    if not (edited := reparser and reparser.edited_members(source.code)):
        return None
    first, last = edited
    return _mend(
        source, reparser, root, ((first + start, first + end) for start, end in _member_spans(source.code[first:last]))
    )


def _faults(root: Node) -> Iterator[tuple[int, str]]:
    """The innermost places at which the parser gave up."""
    pending = [root]
    while pending:
        node = pending.pop()
        broken = [child for child in node.children if child.has_error]
        pending += reversed(broken)
        if node.is_missing:
            yield max(node.start_byte - 1, 0), f"`{node.type}` is missing"
        elif not broken:
            loose = [child for child in node.children if not child.is_extra]
            culprit = loose[-1] if loose and node.start_point[0] != node.end_point[0] else node
            shown = (culprit.text or b"").decode(errors="replace").partition("\n")[0].strip(" \t\r")[:40]
            shown = "".join(each if each.isprintable() or each == "\t" else f"<U+{ord(each):04X}>" for each in shown)
            yield culprit.start_byte, f"cannot read the code at `{shown}`"


def _is_in_sound_method(root: Node, code: bytes, start: int, end: int) -> bool:
    """Sound to the parser, and closed at the indentation that it opens at."""
    node = root.named_descendant_for_byte_range(start, end)
    for method in (*ancestors(root, node), node) if node else ():
        if method.type in ("method_declaration", "constructor_declaration") and not method.has_error:
            return _indentation(code, method.start_byte) == _indentation(code, method.end_byte - 1)
    return False


def _indentation(code: bytes, offset: int) -> int:
    line = code[code.rfind(b"\n", 0, offset) + 1 : offset + 1].expandtabs(4)
    return len(line) - len(line.lstrip())


def _check_member(code: bytes) -> tuple[int, str] | None:
    """The first fault, unless this is sound as a member of some kind of type."""
    roots = []
    for before, after in _SURROUNDINGS:
        roots.append(parse(before + code + after))
        if not roots[-1].has_error:
            return None
    offset, cause = next(_faults(roots[0]))
    return offset - len(_SURROUNDINGS[0][0]), cause


def _member_spans(code: bytes) -> Iterator[tuple[int, int]]:
    """A member is a line that opens no type, and the lines after it that are indented further or close it."""
    bare = _OPAQUE.sub(lambda match: (b"_" if match[1] else b" ") * len(match[0]), code)
    start = end = indent = -1
    in_header = False
    for line in _LINE.finditer(bare):
        depth, words = len(line[1].expandtabs(4)), line[2]
        if start >= 0 and (depth > indent or (depth == indent and words[0] in b"{})") or _LABEL.match(words)):
            end = line.end()
            continue
        if in_header or _TYPE_HEADER.match(words):
            in_header = b"{" not in words
            opens = False
        else:
            opens = words[0] not in b"};"
        annotation = start >= 0 and bare[start] == ord("@") and bare[end - 1] not in b";}" and depth == indent
        if annotation and opens and b"{" not in bare[start:end].rpartition(b")")[2]:
            end = line.end()
            continue
        if start >= 0 and not (annotation and not opens):
            yield start, end
        start, end, indent = (line.start(2), line.end(), depth) if opens else (-1, -1, -1)
    if start >= 0:
        yield start, end
