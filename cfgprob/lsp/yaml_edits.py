"""Small changes to YAML text that leave its comments and layout alone. JSON stays JSON.

A *route* is the keys and indexes from the root to a value. The text must have passed `read_document`.
"""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import yaml

from cfgprob.lsp.positions import newline_of

Route = Sequence[str | int]
_LINE_END = re.compile(r"[^\r\n]*")


class Addition(NamedTuple):
    """Items or pairs, in both of YAML's styles."""

    lines: list[str]
    data: list[Any] | dict[str, Any]

    def under(self, key: str, written: str | None = None) -> "Addition":
        return Addition([f"{written or key}:", *("  " + line for line in self.lines)], {key: self.data})


def add(text: str, route: Route, addition: Addition) -> str:
    """At the end of the collection there. Keys of the route that are missing are added too."""
    node, in_flow, indentation = _compose(text), False, 0
    for depth, step in enumerate(route):
        if (child := _child(node, step)) is None:
            for key in reversed(route[depth:]):
                addition = addition.under(str(key))
            break
        node, in_flow, indentation = child, bool(node.flow_style), node.start_mark.column + 2
    if node is None:
        return _insert_lines(text, len(text.rstrip()), addition.lines, 0).lstrip("\r\n")
    start, end, inline = node.start_mark.index, node.end_mark.index, json.dumps(addition.data, ensure_ascii=False)
    if not node.value:
        if in_flow or not indentation:
            return text[:start] + inline + text[end:]
        start = len(text[:start].rstrip(" "))
        return _insert_lines(text[:start] + text[end:], start, addition.lines, indentation)
    if isinstance(node, yaml.ScalarNode):  # one value that stands for a list of it
        return f"{text[:start]}[{text[start:end]}, {inline[1:]}{text[end:]}"
    if node.flow_style:
        last = _end(_last(node))
        return f"{text[:last]}, {inline[1:-1]}{text[last:]}"
    return _insert_lines(text, _end(node), addition.lines, node.start_mark.column)


def replace_pair(text: str, route: Route, keys: Sequence[str], pair: Addition) -> str:
    """Takes these keys out of the mapping there, and puts the pair in the place of the first."""
    mapping = _find(text, route)
    if not (found := [each for each in mapping.value if each[0].value.lower() in keys]):
        return add(text, route, pair)
    for key, value in reversed(found[1:]):
        start, end = key.start_mark.index, _end(value)
        if mapping.flow_style:
            start = _end(mapping.value[mapping.value.index((key, value)) - 1][1])
        elif not text[end : _line_end(text, end)].strip():
            start, end = len(text[:start].rstrip(" ").removesuffix("\n").removesuffix("\r")), _line_end(text, end)
        text = text[:start] + text[end:]
    written = json.dumps(pair.data)[1:-1] if mapping.flow_style else pair.lines[0]
    return text[: found[0][0].start_mark.index] + written + text[_end(found[0][1]) :]


def _compose(text: str) -> Any:
    return yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def _find(text: str, route: Route) -> Any:
    node = _compose(text)
    for step in route:
        node = _child(node, step)
    return node


def _child(node: Any, step: str | int) -> Any:
    if node is None or isinstance(node, yaml.ScalarNode):
        return None
    if isinstance(step, int):
        return node.value[step][1] if isinstance(node, yaml.MappingNode) else node.value[step]
    return next((value for key, value in node.value if key.value.lower() == step), None)


def _last(node: Any) -> Any:
    return node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]


def _end(node: Any) -> int:
    """The parser ends a block after the comments and empty lines below it; this is where its last value ends."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = _last(node)
    is_folded = isinstance(node, yaml.ScalarNode) and node.style in ("|", ">")
    return int(node.end_mark.index) - (is_folded and not node.end_mark.column)


def _line_end(text: str, index: int) -> int:
    found = _LINE_END.match(text, index)
    return found.end() if found else index


def _insert_lines(text: str, after: int, lines: list[str], indentation: int) -> str:
    at, newline = _line_end(text, after), newline_of(text)
    return text[:at] + "".join(newline + " " * indentation + line for line in lines) + (text[at:] or newline)
