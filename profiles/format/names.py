"""Compares the spellings of a method's name.

People and tools write one method in many ways: `shop.Cart.Line.add(List)`, `shop.Cart$Line.add(java.util.List<Item>)`
or only `shop.Cart.Line.add`. Matching and merging first group names by `short_name`, and then tell overloads apart
with `parameters_fit`.
"""

import re

_PARAMETER_LIST = re.compile(r"\(([^()]*)\)")
_NOT_IN_SHORT_NAME = re.compile(r"\([^()]*\)|#\d+|\s+")  # parameter lists, the `#2` of a repeated name, and spaces
_INNERMOST_TYPE_ARGUMENTS = re.compile(r"<[^<>]*>")
_SPACE_BEFORE_BRACKET = re.compile(r"\s+(?=\[)")
_CONSTRUCTOR = re.compile(r"(?<![^.])([^.]+)\.\1(?=\.|$)")  # one name twice in a row, as in `Cart.Cart`


def short_name(name: str) -> str:
    """Return what all spellings of a name share: `shop.Cart$Line.Line(int)` gives `shop.Cart.Line.<init>`."""
    dotted = _NOT_IN_SHORT_NAME.sub("", name).replace("$", ".")
    return _CONSTRUCTOR.sub(r"\1.<init>", dotted)


def parameters_fit(written: str, identifier: str) -> bool:
    """Return whether the parameters in a written name agree with those in a method's id.

    An id has several parameter lists if its method is inside another, as in `Cart.add(Item)$Task1.run()`.
    A name may give all of them, none, or only the first or the last ones.
    """
    given = _parameter_lists(written)
    if not given:
        return True
    actual = _parameter_lists(identifier)
    return given in (actual[: len(given)], actual[-len(given) :])


def _parameter_lists(name: str) -> list[list[str]]:
    return [_simple_types(parameters) for parameters in _PARAMETER_LIST.findall(name)]


def _simple_types(parameters: str) -> list[str]:
    """Return the bare type of each parameter: `java.util.List<Item> items, int... n` gives `List` and `int[]`."""
    while _INNERMOST_TYPE_ARGUMENTS.search(parameters):
        parameters = _INNERMOST_TYPE_ARGUMENTS.sub("", parameters)
    parameters = _SPACE_BEFORE_BRACKET.sub("", parameters.replace("...", "[] "))
    types = []
    for parameter in parameters.replace("$", ".").split(","):
        if words := parameter.split():
            types.append(words[0].rpartition(".")[2])
    return types
