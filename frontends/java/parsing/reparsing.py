"""Parsing a file again after an edit, at about the cost of the part that changed."""

from tree_sitter import Node, Parser, Tree

from cfgprob.frontends.java.parsing.syntax import language


class Reparser:
    """For the versions of one file. It builds only on trees without errors, so that earlier faults leave no trace."""

    def __init__(self) -> None:
        self._code = b""
        self._tree: Tree | None = None

    def parse(self, code: bytes) -> Node:
        parser = Parser(language())
        tree = parser.parse(code, self._edited(self._tree, code)) if self._tree else parser.parse(code)
        if not tree.root_node.has_error:
            self._code, self._tree = code, tree
        return tree.root_node

    def edited_members(self, code: bytes) -> tuple[int, int] | None:
        """Whole lines of this code, from the end of the last member before the edits to the first one after them."""
        if not self._tree:
            return None
        (start, end), growth = self._changed(code), len(code) - len(self._code)
        body = self._tree.root_node.descendant_for_byte_range(start, end - growth)
        while body and not (body.type == "class_body" and body.start_byte < start and end - growth < body.end_byte):
            body = body.parent
        if not body:
            return None
        first = max(each.end_byte for each in body.children if each.end_byte <= start)
        last = min(each.start_byte for each in body.children if each.start_byte >= end - growth) + growth
        return code.find(b"\n", first) + 1, code.rfind(b"\n", 0, last) + 1

    def _changed(self, code: bytes) -> tuple[int, int]:
        """The stretch outside which this code is the same as the last that had no error."""
        start = _count_shared(self._code, code)
        return start, len(code) - _count_shared(self._code[start:][::-1], code[start:][::-1])

    def _edited(self, tree: Tree, code: bytes) -> Tree:
        start, end = self._changed(code)
        old_end = end + len(self._code) - len(code)
        tree = tree.copy()  # the nodes of the last version may still be in use
        tree.edit(start, old_end, end, _point(code, start), _point(self._code, old_end), _point(code, end))
        return tree


def _count_shared(one: bytes, other: bytes) -> int:
    """How many bytes both start with."""
    low, high = 0, min(len(one), len(other))
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if one[low:middle] == other[low:middle] else (low, middle - 1)
    return low


def _point(code: bytes, offset: int) -> tuple[int, int]:
    return code.count(b"\n", 0, offset), offset - code.rfind(b"\n", 0, offset) - 1
