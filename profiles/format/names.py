"""Compares the spellings of a method's name.

People and tools write one method in many ways: `shop.Cart.Line.add(List)`, `shop.Cart$Line.add(java.util.List<Item>)`
or only `shop.Cart.Line.add`. Matching and merging first group names by `short_name`, and then tell overloads apart
with `parameters_fit`.

Where two modules have a class of one name, a name may end in its file: `shop.Cart.add(Item) @ web/src/shop/Cart.java`.
"""

import re
from itertools import chain

_BEFORE_FILE = " @ "
_PARAMETER_LIST = re.compile(r"\(([^()]*)\)")
_NOT_IN_SHORT_NAME = re.compile(r"\([^()]*\)|#\d+|\s+")  # parameter lists, the `#2` of a repeated name, and spaces
_INNERMOST_TYPE_ARGUMENTS = re.compile(r"<[^<>]*>")
_SPACE_BEFORE_BRACKET = re.compile(r"\s+(?=\[)")
_CONSTRUCTOR = re.compile(r"(?<![^.])([^.]+)\.\1(?=\.|$)")  # one name twice in a row, as in `Cart.Cart`


def with_file(name: str, path: str) -> str:
    return name + _BEFORE_FILE + path


def without_file(name: str) -> str:
    return name.partition(_BEFORE_FILE)[0]


def file_of(name: str) -> str:
    """Return how the path of the method's file ends, or "" if the name holds for a file anywhere."""
    return name.partition(_BEFORE_FILE)[2].strip()


def enclosing_names(name: str) -> list[str]:
    """Return what may be a method's top-level type: `shop.Cart$Line.add()` gives shop, shop.Cart, shop.Cart.Line."""
    segments = _dotted(name).split(".")
    return [".".join(segments[:length]) for length in range(1, len(segments))]


def guess_class(name: str) -> tuple[str, str]:
    """Return a method's package and top-level class. The class is taken to be the first part with a capital letter."""
    segments = _dotted(name).split(".")[:-1] or [""]
    position = next((at for at, segment in enumerate(segments) if segment[:1].isupper()), len(segments) - 1)
    return ".".join(segments[:position]), segments[position]


def _dotted(name: str) -> str:
    return _NOT_IN_SHORT_NAME.sub("", without_file(name)).replace("$", ".")


def short_name(name: str) -> str:
    """Return what all spellings of a name share: `shop.Cart$Line.Line(int)` gives `shop.Cart.Line.<init>`."""
    return _CONSTRUCTOR.sub(r"\1.<init>", _dotted(name))


def parameters_fit(written: str, identifier: str) -> bool:
    """Return whether the parameters in a written name agree with those in a method's id.

    An id has several parameter lists if its method is inside another, as in `Cart.add(Item)$Task1.run()`.
    A name may give all of them, none, or only the first or the last ones.
    """
    given = _parameter_lists(written)
    if not given:
        return True
    actual = _parameter_lists(identifier)
    return _are_same_lists(given, actual[: len(given)]) or _are_same_lists(given, actual[-len(given) :])


def _are_same_lists(given: list[list[str]], actual: list[list[str]]) -> bool:
    if list(map(len, given)) != list(map(len, actual)):
        return False
    return all(map(_may_be_same_type, chain(*given), chain(*actual)))


def _may_be_same_type(one: str, other: str) -> bool:
    """`Date` may be `java.sql.Date`, but `java.util.Date` is not."""
    return f".{one}".endswith(f".{other}") or f".{other}".endswith(f".{one}")


def _parameter_lists(name: str) -> list[list[str]]:
    return [_bare_types(parameters) for parameters in _PARAMETER_LIST.findall(without_file(name))]


def _bare_types(parameters: str) -> list[str]:
    """Return each parameter's type: `java.util.List<Item> items, int... n` gives `java.util.List` and `int[]`."""
    while _INNERMOST_TYPE_ARGUMENTS.search(parameters):
        parameters = _INNERMOST_TYPE_ARGUMENTS.sub("", parameters)
    parameters = _SPACE_BEFORE_BRACKET.sub("", parameters.replace("...", "[] "))
    types = []
    for parameter in parameters.replace("$", ".").split(","):
        if words := parameter.split():
            types.append(words[0])
    return types
