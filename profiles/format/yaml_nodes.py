"""YAML as people write it, for profiles and configuration: all scalars are text, and every value knows its line.

Scalars stay text because `ON`, `NO` and `0x1F` are labels of a switch, not YAML's booleans and numbers.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches

import yaml
from msgspec import Struct

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.model import Probability

MOST_DEPTH = 32
MOST_ALIASED = 1_000_000  # values that aliases may add
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NUMBER = re.compile(r"[-+]?(?:\d[\d_]{0,40}\.?\d{0,400}|\.\d{1,400})(?:[eE][-+]?\d{1,3})?", re.ASCII).fullmatch
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+").fullmatch
_NO_BREAK = re.compile(r"""("[^"\n]*"|'\xa0')|\xa0""")  # as web pages and chats paste them; but not in a Java literal
_QUOTE = "Put Java text in single quotes if it starts with ! or a quote, or holds `: ` or ` #`"


class Value(Struct, gc=False):
    path: str
    line: int
    content: str | list[Value] | dict[str, Value]

    def error(self, message: str) -> InputError:
        return InputError(self.path, self.line, message)

    def text(self, name: str) -> str:
        if not isinstance(self.content, str) or not self.content.strip():
            raise self.error(f"`{name}` needs one value after it" + (f". {_QUOTE}" if name == "when" else ""))
        return self.content.strip()

    def items(self, name: str) -> list[Value]:
        if self.content == "":
            return []
        if not isinstance(self.content, list):
            raise self.error(f"`{name}` must be a list, with `- ` before each item")
        return self.content

    def pairs(self, name: str) -> dict[str, Value]:
        if self.content == "":
            return {}
        if not isinstance(self.content, dict):
            raise self.error(f"{name} must be `key: value` pairs")
        return self.content

    def fields(self, name: str, allowed: Collection[str]) -> dict[str, Value]:
        """Pairs whose keys are ours, in any case."""
        found: dict[str, Value] = {}
        for written, value in self.pairs(name).items():
            key = written.strip().lower()
            if key not in allowed:
                near = get_close_matches(key, allowed, 1)
                remedy = f"did you mean `{near[0]}`?" if near else f"use {', '.join(allowed)}"
                if key[:1].isdigit() and value.content == "":
                    remedy = "between braces a comma ends a value, so write numbers without one"
                raise value.error(f"unknown key `{written}` in {name}: {remedy}")
            if key in found:
                raise value.error(f"`{key}` is repeated from line {found[key].line}: keep one")
            found[key] = value
        return found

    def word(self, name: str, allowed: Collection[str]) -> str:
        if (word := self.text(name).lower()) not in allowed:
            raise self.error(f"`{name}` is `{self.content}`, but must be one of {', '.join(allowed)}")
        return word

    def decimal(self, name: str, percent: bool = False) -> Decimal:
        """A number that is not negative, with a decimal point or comma."""
        written = self.text(name)
        in_percent = percent and written.endswith("%")
        digits = written[:-1].rstrip() if in_percent else written
        if _GROUPED(digits):
            whole, fraction = digits.replace(",", ""), digits.replace(",", ".", 1)
            raise self.error(f"`{name}` is {written}, whose comma is ambiguous: write {whole} or {fraction}")
        if not _NUMBER(digits := digits.replace(",", ".")):
            example = "0.25 or 25%" if percent else "12"
            raise self.error(f"`{name}` is `{written}`, which is not a number: write one such as {example}")
        number = Decimal(digits.replace("_", ""))
        if not 0 <= number < 10**100:
            raise self.error(f"`{name}` is {written}, but must be {'at least 0' if number < 0 else 'below 1e100'}")
        return abs(number / 100 if in_percent else number)

    def number(self, name: str) -> float:
        text = self.content
        if isinstance(text, str) and text.isascii() and text.isdigit() and len(text) < 30:
            return int(text)
        return float(self.decimal(name))

    def whole(self, name: str, least: int = 0) -> int:
        number = self.number(name)
        if number != int(number) or number < least:
            raise self.error(f"`{name}` is {self.content}, but must be a whole number of at least {least}")
        return int(number)

    def probability(self, name: str) -> Probability:
        if (number := self.decimal(name, percent=True)) > 1:
            raise self.error(f"`{name}` is {self.content}, but a probability is between 0 and 1, or 0% and 100%")
        return Probability(float(number), float(1 - number))


def read_document(text: str, path: str) -> Value:
    if "\xa0" in text:
        text = _NO_BREAK.sub(lambda found: found[1] or " ", text)
    try:
        return _Composer(text, path).compose()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        if error.context_mark and ("end of stream" in str(error.problem) or "flow" in str(error.context)):
            mark = error.context_mark  # where the bracket or quote was opened
        lines = text.splitlines() or [""]
        line = min(mark.line + 1 if mark else 1, len(lines))
        written = lines[line - 1]
        remedy = _QUOTE if "when:" in written else "Check its indentation, brackets and quotes"
        if "\t" in written[: len(written) - len(written.lstrip())]:
            remedy = "Indent with spaces, not tabs"
        elif written.startswith("```"):
            remedy = "Remove the lines with Markdown's ```"
        raise InputError(path, line, f"this is not valid YAML: {error.problem}. {remedy}") from None
    except yaml.reader.ReaderError as error:
        line = text.encode(errors="replace")[: error.position].count(b"\n") + 1
        raise InputError(path, line, "this holds a control character, so it is not YAML text: remove it") from None


class _Composer:
    """Builds values from the parser's events, which lets it stop at repeated keys, deep nesting and alias bombs."""

    def __init__(self, text: str, path: str) -> None:
        self._next = _LOADER(text).get_event
        self._path = path
        self._anchors: dict[str, tuple[Value, int]] = {}
        self._count = self._aliased = 0

    def compose(self) -> Value:
        self._next()
        if isinstance(self._next(), yaml.StreamEndEvent):
            return Value(self._path, 1, "")
        root = self._value(self._next(), 0)
        self._next()
        if not isinstance(after := self._next(), yaml.StreamEndEvent):
            raise InputError(self._path, after.start_mark.line + 1, "a second YAML document starts: give it a file")
        return root

    def _value(self, event: yaml.Event, depth: int) -> Value:
        value, before = Value(self._path, event.start_mark.line + 1, ""), self._count  # type: ignore[union-attr]
        self._count += 1
        if isinstance(event, yaml.AliasEvent):
            return self._alias(value, str(event.anchor))
        assert isinstance(event, (yaml.ScalarEvent, yaml.CollectionStartEvent))
        if event.tag and not event.tag.startswith("tag:yaml.org"):
            raise value.error(f"YAML reads `{event.tag}` as a tag. {_QUOTE}")
        if isinstance(event, yaml.ScalarEvent):
            value.content = event.value
        elif depth > MOST_DEPTH:
            raise value.error(f"this is nested more than {MOST_DEPTH} deep, which no setting needs")
        elif isinstance(event, yaml.MappingStartEvent):
            value.content = self._pairs(depth + 1)
        else:
            value.content = items = list[Value]()
            while not isinstance(item := self._next(), yaml.SequenceEndEvent):
                items.append(self._value(item, depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _pairs(self, depth: int) -> dict[str, Value]:
        """A value has the line of its key."""
        pairs: dict[str, Value] = {}
        while not isinstance(event := self._next(), yaml.MappingEndEvent):
            key = self._value(event, depth)
            if not isinstance(key.content, str):
                raise key.error("a key must be plain text: put it in quotes")
            if key.content in pairs:
                raise key.error(f"`{key.content}` is repeated from line {pairs[key.content].line}: keep one")
            pairs[key.content] = key
            key.content = self._value(self._next(), depth).content
        return pairs

    def _alias(self, place: Value, anchor: str) -> Value:
        if anchor not in self._anchors:
            raise place.error(f"`*{anchor}` refers to no anchor above it: define `&{anchor}`, or quote the text")
        value, size = self._anchors[anchor]
        self._count += size
        self._aliased += size
        if self._aliased > MOST_ALIASED:
            raise place.error(f"aliases add more than {MOST_ALIASED:,} values: write fewer of them")
        return Value(place.path, place.line, value.content)
