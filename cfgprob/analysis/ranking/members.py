"""Takes members out of the JSON objects of a SARIF log. One of the wrong type raises `ValueError`, with its name."""

from typing import Any

Json = dict[str, Any]

_TYPE_NAMES = {dict: "an object", list: "an array", str: "a string", int: "a whole number", bool: "true or false"}


def member(parent: Any, name: str, kind: type) -> Any:
    """Return a member of a JSON object, after checking its type. A missing one is given as {}, [], "" or 0."""
    if not isinstance(parent, dict):
        raise ValueError(f"what should hold `{name}` is not an object")
    value = parent.get(name)
    if value is None:
        return kind()
    if type(value) is not kind:  # `isinstance` would let `true` pass for a whole number.
        raise ValueError(f"`{name}` is not {_TYPE_NAMES[kind]}")
    return value


def read_index(parent: Json, name: str) -> int | None:
    """Return a member that counts from 0, or None if it is missing. SARIF also writes -1 for "not known"."""
    index: int = member(parent, name, int)
    if parent.get(name) is None or index < 0:
        return None
    return index


def item_at(items: list[Any], index: int | None) -> Any:
    """Return the item at an index, or an empty object if there is no such item."""
    if index is None or index >= len(items):
        return {}
    return items[index]
