"""Reads YAML as people write it, for profiles and for the configuration file.

`read_document` returns a tree of `Value`s. Unlike a YAML library's result, each knows its line, so that a message can
point to it. And each scalar stays text until its reader asks for a number, because `ON`, `NO` and `0x1F` can be labels
of a switch, which YAML would turn into booleans and numbers.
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

# Two limits that keep a damaged or hostile file from using up the stack or the memory.
MOST_DEPTH = 32
MOST_ALIASED = 1_000_000  # the values that aliases (`*name`) may add, as aliases of aliases multiply

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # the C parser is much faster, but not always installed
_SHORT_INTEGER = 30  # an integer with fewer digits than this needs no check of its size
# A decimal number, of a length that is quick to convert.
_is_number = re.compile(r"[-+]?(?:\d[\d_]{0,40}\.?\d{0,400}|\.\d{1,400})(?:[eE][-+]?\d{1,3})?", re.ASCII).fullmatch
_has_thousands_comma = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+").fullmatch  # `1,000` may mean 1000 or 1.0
_LITERAL_OR_NO_BREAK_SPACE = re.compile(r"""("[^"\n]*"|'\xa0')|\xa0""")
_QUOTE = "Put Java text in single quotes if it starts with ! or a quote, or holds `: ` or ` #`"


class Value(Struct, gc=False):
    """One scalar, list or mapping of a YAML file.

    Each method but `error` returns the content as one type, or raises an `InputError` that says what was expected.
    Its `name` argument is what that message calls the value.
    """

    path: str
    line: int  # for a value in a mapping, the line of its key
    content: str | list[Value] | dict[str, Value]  # "" if nothing is written

    def error(self, message: str) -> InputError:
        """Return an error that points to this value, for the caller to raise."""
        return InputError(self.path, self.line, message)

    def text(self, name: str) -> str:
        if not isinstance(self.content, str) or not self.content.strip():
            message = f"`{name}` needs one value after it"
            if name == "when":  # YAML has probably taken some of the Java text for its own syntax.
                message += f". {_QUOTE}"
            raise self.error(message)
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
        """Return a mapping whose keys must be among the `allowed`. They may be in any case, and come back in lower."""
        found: dict[str, Value] = {}
        for written, value in self.pairs(name).items():
            key = written.strip().lower()
            if key not in allowed:
                remedy = _remedy_for_unknown_key(key, value, allowed)
                raise value.error(f"unknown key `{written}` in {name}: {remedy}")
            if key in found:
                raise value.error(f"`{key}` is repeated from line {found[key].line}: keep one")
            found[key] = value
        return found

    def word(self, name: str, allowed: Collection[str]) -> str:
        """Return one of the `allowed` words, which may be written in any case."""
        word = self.text(name).lower()
        if word not in allowed:
            raise self.error(f"`{name}` is `{self.content}`, but must be one of {', '.join(allowed)}")
        return word

    def decimal(self, name: str, percent: bool = False) -> Decimal:
        """Return a number that is not negative, exactly. It may have a decimal comma, and a `%` if `percent` is set."""
        written = self.text(name)
        in_percent = percent and written.endswith("%")
        digits = written[:-1].rstrip() if in_percent else written
        if _has_thousands_comma(digits):
            whole = digits.replace(",", "")
            fraction = digits.replace(",", ".", 1)
            raise self.error(f"`{name}` is {written}, whose comma is ambiguous: write {whole} or {fraction}")
        digits = digits.replace(",", ".")
        if not _is_number(digits):
            example = "0.25 or 25%" if percent else "12"
            raise self.error(f"`{name}` is `{written}`, which is not a number: write one such as {example}")
        number = Decimal(digits.replace("_", ""))
        if number < 0:
            raise self.error(f"`{name}` is {written}, but must be at least 0")
        if number >= 10**100:  # Sums and products of smaller numbers cannot overflow a float.
            raise self.error(f"`{name}` is {written}, but must be below 1e100")
        if in_percent:
            number /= 100
        return abs(number)  # which turns -0 into 0

    def number(self, name: str) -> float:
        """Return a number that is not negative."""
        text = self.content
        if isinstance(text, str) and text.isascii() and text.isdigit() and len(text) < _SHORT_INTEGER:
            return int(text)  # A fast path for counts, which also keeps large ones exact.
        return float(self.decimal(name))

    def whole(self, name: str, least: int = 0) -> int:
        number = self.number(name)
        if number != int(number) or number < least:
            raise self.error(f"`{name}` is {self.content}, but must be a whole number of at least {least}")
        return int(number)

    def probability(self, name: str) -> Probability:
        """Return a probability that is written as `0.25` or `25%`. Its other side is computed before rounding."""
        number = self.decimal(name, percent=True)
        if number > 1:
            raise self.error(f"`{name}` is {self.content}, but a probability is between 0 and 1, or 0% and 100%")
        return Probability(float(number), float(1 - number))


def _remedy_for_unknown_key(key: str, value: Value, allowed: Collection[str]) -> str:
    if key[:1].isdigit() and value.content == "":  # YAML reads `{true: 1,000}` as having a second key, `000`.
        return "between braces a comma ends a value, so write numbers without one"
    if nearest := get_close_matches(key, allowed, 1):
        return f"did you mean `{nearest[0]}`?"
    return f"use {', '.join(allowed)}"


def read_document(text: str, path: str) -> Value:
    """Return the top value of a YAML file. `path` is used only in messages."""
    if "\xa0" in text:
        # Text that is pasted from web pages and chats has no-break spaces. Only those in a Java literal are meant.
        text = _LITERAL_OR_NO_BREAK_SPACE.sub(lambda found: found[1] or " ", text)
    try:
        return _Composer(text, path).compose()
    except yaml.MarkedYAMLError as error:
        raise _explain_syntax_error(error, text, path) from None
    except yaml.reader.ReaderError as error:
        line = text.encode(errors="replace")[: error.position].count(b"\n") + 1
        raise InputError(path, line, "this holds a control character, so it is not YAML text: remove it") from None


def _explain_syntax_error(error: yaml.MarkedYAMLError, text: str, path: str) -> InputError:
    """Return the parser's complaint with the line to look at, and the likeliest remedy."""
    mark = error.problem_mark or error.context_mark
    left_open = "end of stream" in str(error.problem) or "flow" in str(error.context)
    if left_open and error.context_mark:
        mark = error.context_mark  # where the bracket or quote was opened
    lines = text.splitlines() or [""]
    line = min(mark.line + 1, len(lines)) if mark else 1
    written = lines[line - 1]
    indentation = written.removesuffix(written.lstrip())
    if "\t" in indentation:
        remedy = "Indent with spaces, not tabs"
    elif written.startswith("```"):
        remedy = "Remove the lines with Markdown's ```"
    elif "when:" in written:
        remedy = _QUOTE
    else:
        remedy = "Check its indentation, brackets and quotes"
    return InputError(path, line, f"this is not valid YAML: {error.problem}. {remedy}")


class _Composer:
    """Builds `Value`s from the parser's events, such as "a list starts" and "here is a scalar".

    The library's own composer would accept a repeated key, and has no limit on nesting or on aliases.
    """

    def __init__(self, text: str, path: str) -> None:
        self._next_event = _LOADER(text).get_event
        self._path = path
        self._anchors: dict[str, tuple[Value, int]] = {}  # for each `&name`: its value, and how many values that holds
        self._count = 0  # the values so far, with aliases counted as if they were written out
        self._aliased = 0  # how many of those came from aliases

    def compose(self) -> Value:
        self._next_event()  # The stream starts.
        if isinstance(self._next_event(), yaml.StreamEndEvent):  # Otherwise a document starts.
            return Value(self._path, 1, "")
        root = self._value(self._next_event(), 0)
        self._next_event()  # The document ends.
        after = self._next_event()
        if not isinstance(after, yaml.StreamEndEvent):
            raise InputError(self._path, after.start_mark.line + 1, "a second YAML document starts: give it a file")
        return root

    def _value(self, event: yaml.Event, depth: int) -> Value:
        """Read the whole value that starts with this event."""
        value = Value(self._path, event.start_mark.line + 1, "")  # type: ignore[union-attr]
        count_before = self._count
        self._count += 1
        if isinstance(event, yaml.AliasEvent):
            return self._alias(value, str(event.anchor))
        assert isinstance(event, (yaml.ScalarEvent, yaml.CollectionStartEvent))
        if event.tag and not event.tag.startswith("tag:yaml.org"):  # as in `when: !done`
            raise value.error(f"YAML reads `{event.tag}` as a tag. {_QUOTE}")
        if isinstance(event, yaml.ScalarEvent):
            value.content = event.value
        elif depth > MOST_DEPTH:
            raise value.error(f"this is nested more than {MOST_DEPTH} deep, which no setting needs")
        elif isinstance(event, yaml.MappingStartEvent):
            value.content = self._pairs(depth + 1)
        else:
            value.content = self._items(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - count_before
        return value

    def _items(self, depth: int) -> list[Value]:
        items = []
        while not isinstance(event := self._next_event(), yaml.SequenceEndEvent):
            items.append(self._value(event, depth))
        return items

    def _pairs(self, depth: int) -> dict[str, Value]:
        pairs: dict[str, Value] = {}
        while not isinstance(event := self._next_event(), yaml.MappingEndEvent):
            key = self._value(event, depth)
            if not isinstance(key.content, str):
                raise key.error("a key must be plain text: put it in quotes")
            if key.content in pairs:
                raise key.error(f"`{key.content}` is repeated from line {pairs[key.content].line}: keep one")
            # The key's `Value` is used again for the content, which so gets the line of its key.
            pairs[key.content] = key
            key.content = self._value(self._next_event(), depth).content
        return pairs

    def _alias(self, alias: Value, anchor: str) -> Value:
        """Return the content of `&anchor`, with the line of the alias that refers to it."""
        if anchor not in self._anchors:
            raise alias.error(f"`*{anchor}` refers to no anchor above it: define `&{anchor}`, or quote the text")
        value, size = self._anchors[anchor]
        self._count += size
        self._aliased += size
        if self._aliased > MOST_ALIASED:
            raise alias.error(f"aliases add more than {MOST_ALIASED:,} values: write fewer of them")
        return Value(alias.path, alias.line, value.content)
