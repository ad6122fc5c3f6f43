"""Seeded damage that keeps a file well-formed, so that it gets past the parser to what interprets it."""

import json
import random
import re

_NUMBERS = [b"0", b"1", b"2", b"7", b"1000", b"2147483647", b"9223372036854775807"]
_TEXTS = [*_NUMBERS, b"", b"-1", b"1.5", b"nan", b"1e999", b"9" * 5000, b"(", b"()V", b"50% (9/2)", "²".encode()]
_VALUES = [None, True, 0, -1, 1.5, 10**30, "", "\ud800", "\0", "{9}", "%", "../..", [], [None], {}, [[]], [{}]]
_ELEMENT, _ATTRIBUTE = re.compile(rb"(<\w+ [^<>]*/>)"), re.compile(rb'(?<==")([^"]*)(?=")')


def misstated_xml(data, seed, count):
    """Attributes get other values, and empty elements are dropped, doubled or replaced."""
    yield from _change_parts(_ELEMENT.split(data), lambda old, other: [b"", old * 2, other], seed, count)
    yield from _change_parts(_ATTRIBUTE.split(data), lambda _, other: _TEXTS + [other] * 10, seed, count)


def misstated_counts(data, seed, count):
    return _change_parts(re.split(rb"(?<=:)(\d+)", data), lambda *_: _NUMBERS, seed, count)


def _change_parts(parts, choices, seed, count):
    """Every second part may change, to one of `choices(it, another)`."""
    rng = random.Random(seed)
    for _ in range(count):
        changed = list(parts)
        for _ in range(rng.choice([1, 2, 5, 20])):
            at = rng.randrange(1, len(parts), 2)
            changed[at] = rng.choice(choices(parts[at], rng.choice(parts[1::2])))
        yield b"".join(changed)


def misstated_json(data, seed, count):
    """One member is dropped, or gets a value of any type."""
    rng = random.Random(seed)
    for _ in range(count):
        holder, key = rng.choice(list(_members(document := json.loads(data))))
        if rng.random() < 0.2:
            del holder[key]
        else:
            holder[key] = rng.choice(_VALUES)
        yield json.dumps(document).encode()


def _members(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _members(value[key])
