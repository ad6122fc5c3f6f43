"""Groups warnings of one kind, so that a terminal can show many of them as one line.

A warning's kind is the first clause of its message, without the names and numbers in it. So these are of one kind:

    `a > 1` matches no branch in shop.Cart.add(Item). Nearest: ...
    `done` matches no branch in shop.Till.close(). That has no branch at all: ...
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Protocol, TypeVar

from cfgprob.wording import plural

MOST_APART = 3  # Up to this many of one kind keep a line each.

_QUOTED = re.compile(r"`.*?`(?!\w)", re.DOTALL)
_END_OF_CLAUSE = re.compile(r"[.:,] ")


class _Warning(Protocol):
    @property
    def path(self) -> str: ...

    @property
    def message(self) -> str: ...


Each = TypeVar("Each", bound=_Warning)


def group_alike(warnings: Sequence[Each]) -> list[list[Each]]:
    """Return a group for each line to show, in the order of their first warnings."""
    kinds = [_kind_of(each.message) for each in warnings]
    counts = Counter(kinds)
    groups: dict[str | int, list[Each]] = {}
    for position, (kind, warning) in enumerate(zip(kinds, warnings, strict=True)):
        groups.setdefault(kind if counts[kind] > MOST_APART else position, []).append(warning)
    return list(groups.values())


def say_rest(group: Sequence[_Warning]) -> str:
    """Return what to add to the first warning of a group, so that it stands for the others."""
    if len(group) == 1:
        return ""
    files = {each.path for each in group[1:]}
    where = "" if files == {group[0].path} else f" in {plural(len(files), 'file')}"
    return f" (and {len(group) - 1:,} more like it{where}: --all-warnings lists them)"


def _kind_of(message: str) -> str:
    clause = _END_OF_CLAUSE.split(_QUOTED.sub("", message), maxsplit=1)[0]
    return " ".join(word for word in clause.split() if word.isalpha() and word.islower())
