"""Finds the labels of a switch that a key under `cases` means, on behalf of `switches.py`.

A key may be a label as it is written, or a short form of it, or several of these with commas between them:

    case "GET"                        GET
    case Kind.CARD                    CARD
    case geo.Circle c when c.isBig()  geo.Circle c,  geo.Circle,  Circle

A short form counts only if it fits just one label. All this is about spelling: it decides nothing about the code.
"""

import re
from typing import NamedTuple

from cfgprob.frontends.sites import Case, Switch
from cfgprob.frontends.source import Source

# One item of a user's list. A comma inside quotes, parentheses or type arguments does not end it.
_LIST_ITEM = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\([^()]*\)|<[^<>]*>|[^,])+""")
_END_OF_NAME = re.compile(r"[\s(<]")


class Label(NamedTuple):
    """One label of a switch."""

    case: int  # the position of its case in `Switch.cases`
    text: str


class Labels:
    """The labels of one switch, by all their spellings."""

    def __init__(self, source: Source, switch: Switch) -> None:
        self._source = source
        self.all: list[Label] = []  # in source order
        exact: dict[str, list[Label]] = {}
        short: dict[str, list[Label]] = {}
        for position, case in enumerate(switch.cases):
            for text in case.labels:
                label = Label(position, text)
                self.all.append(label)
                exact.setdefault(source.key(text), []).append(label)
                for key in {source.key(form) for form in self._short_forms(text, case)}:
                    short.setdefault(key, []).append(label)
        self._by_key = short | exact  # One label's own text goes before another's short form.

    def find(self, written: str) -> list[Label]:
        """Return the labels that a key names, or none if any part of it is unknown or ambiguous."""
        key = self._source.key(written)
        items = [key] if key in self._by_key else _LIST_ITEM.findall(key)
        labels = []
        for item in items:
            candidates = self._by_key.get(item, [])
            if len(candidates) != 1:
                return []
            labels.append(candidates[0])
        return labels

    def _short_forms(self, label: str, case: Case) -> set[str]:
        if label[0] in "\"'":
            return {label[1:-1]}
        forms = set()
        pattern = label
        if case.guard:
            guard = self._source.quote(case.guard.start, case.guard.end)
            pattern = label.removesuffix(f" when {guard}")
            forms.add(f"{pattern} when ({guard})")  # The label leaves out any parentheses around its guard.
        name = _END_OF_NAME.split(pattern.removeprefix("final "))[0]
        return forms | {pattern, name, name.rpartition(".")[2]}
