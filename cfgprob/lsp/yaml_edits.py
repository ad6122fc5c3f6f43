"""Small changes to YAML text that leave its comments and layout alone. JSON, which is YAML too, stays JSON.

Loading a file and writing it again would lose its comments. So the parser is only asked where each value starts and
ends, and the new text is put in there. It is written in the style of its surroundings: on lines of its own in YAML's
*block* style, or between the brackets in its *flow* style, such as `[a, b]`.

A *route* is the keys and positions that lead from the root to a value, such as ("methods", 2, "branches").
The text must be one that `read_document` accepts.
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
    """Items for a list, or pairs for a mapping, ready for either style."""

    lines: list[str]  # as lines of block style, not indented
    data: list[Any] | dict[str, Any]  # as values, which are written as JSON in flow style

    def under(self, key: str, written: str | None = None) -> "Addition":
        """Return the same, as the value of a key. `written` is the key with its quotes, if it needs any."""
        return Addition([f"{written or key}:", *("  " + line for line in self.lines)], {key: self.data})


def add(text: str, route: Route, addition: Addition) -> str:
    """Return the text with an addition at the end of the list or mapping that the route leads to.

    Keys of the route that the text does not have yet are added too.
    """
    node = _compose(text)
    in_flow = False  # whether the collection around `node` is in flow style
    indentation = 0  # for lines that are added under the key of `node`
    for depth, step in enumerate(route):
        child = _child(node, step)
        if child is None:
            for key in reversed(route[depth:]):
                addition = addition.under(str(key))
            break
        in_flow = bool(node.flow_style)
        indentation = node.start_mark.column + 2
        node = child
    if node is None:  # The text is empty, or has only comments.
        return _insert_lines(text, len(text.rstrip()), addition.lines, 0).lstrip("\r\n")
    start, end = node.start_mark.index, node.end_mark.index
    inline = json.dumps(addition.data, ensure_ascii=False)
    if not node.value:  # The value is missing, or is `[]` or `{}`. The addition takes its place.
        if in_flow or not indentation:
            return text[:start] + inline + text[end:]
        start = len(text[:start].rstrip(" "))
        return _insert_lines(text[:start] + text[end:], start, addition.lines, indentation)
    if isinstance(node, yaml.ScalarNode):  # One value stands for a list of it, and becomes a real list.
        return f"{text[:start]}[{text[start:end]}, {inline[1:]}{text[end:]}"
    if node.flow_style:
        last = _end(_last(node))
        return f"{text[:last]}, {inline[1:-1]}{text[last:]}"
    return _insert_lines(text, _end(node), addition.lines, node.start_mark.column)


def replace_pair(text: str, route: Route, keys: Sequence[str], pair: Addition) -> str:
    """Return the text with these keys taken out of the mapping at the route, and the pair where the first one was."""
    mapping = _find(text, route)
    found = [(key, value) for key, value in mapping.value if key.value.lower() in keys]
    if not found:
        return add(text, route, pair)
    for key, value in reversed(found[1:]):  # from the end, so that the positions of the earlier ones stay right
        start, end = key.start_mark.index, _end(value)
        if mapping.flow_style:  # The comma before the pair goes with it.
            _, previous_value = mapping.value[mapping.value.index((key, value)) - 1]
            start = _end(previous_value)
        elif not text[end : _line_end(text, end)].strip():  # Its line has no comment to keep, so the whole line goes.
            start = len(text[:start].rstrip(" ").removesuffix("\n").removesuffix("\r"))
            end = _line_end(text, end)
        text = text[:start] + text[end:]
    written = json.dumps(pair.data)[1:-1] if mapping.flow_style else pair.lines[0]
    first_key, first_value = found[0]
    return text[: first_key.start_mark.index] + written + text[_end(first_value) :]


def _compose(text: str) -> Any:
    """Return PyYAML's tree of the text, whose nodes know where they start and end."""
    return yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def _find(text: str, route: Route) -> Any:
    node = _compose(text)
    for step in route:
        node = _child(node, step)
    return node


def _child(node: Any, step: str | int) -> Any:
    """Return the value under a key or at a position, or None if there is no such key."""
    if node is None or isinstance(node, yaml.ScalarNode):
        return None
    if isinstance(step, int):
        return node.value[step][1] if isinstance(node, yaml.MappingNode) else node.value[step]
    return next((value for key, value in node.value if key.value.lower() == step), None)


def _last(node: Any) -> Any:
    return node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]


def _end(node: Any) -> int:
    """Return where a node's last value ends. The parser's own end of a block is after the comments below it."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = _last(node)
    end = int(node.end_mark.index)
    is_multiline = isinstance(node, yaml.ScalarNode) and node.style in ("|", ">")
    if is_multiline and node.end_mark.column == 0:  # Such a value ends after its last line break.
        return end - 1
    return end


def _line_end(text: str, index: int) -> int:
    found = _LINE_END.match(text, index)
    return found.end() if found else index


def _insert_lines(text: str, after: int, lines: list[str], indentation: int) -> str:
    """Return the text with indented lines added below the line that holds the index `after`."""
    at = _line_end(text, after)
    newline = newline_of(text)
    return text[:at] + "".join(newline + " " * indentation + line for line in lines) + (text[at:] or newline)
