"""Matches paths against patterns in the style of `.gitignore` (https://git-scm.com/docs/gitignore).

The last pattern that matches a path decides. A pattern is about the path itself, and not about what is inside it. So
with `*`, `!*/` and `!*.java`, every folder is searched and only the Java files in it are kept.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

# A rule is given an absolute path with forward slashes, which ends in a slash if it is a folder's. It returns True to
# ignore the path, False to keep it (as `!name` does in a `.gitignore`), or None to leave that to the next rule.
Rule = Callable[[str], bool | None]

_PIECE = re.compile(
    r"(?P<folders>(?:(?<![^/])\*{2,}/)+)|(?P<rest>(?<![^/])\*{2,}$)|(?P<star>\*+)|(?P<one>\?)"
    r"|\[(?P<set>[!^]?+\]?+(?:\[:\w+:\]|\\.|[^\]\\])*)\]|\\(?P<escaped>.)|(?P<malformed>[\[\\])|.",
    re.DOTALL,
)
_WILDCARDS = {"folders": "(?:[^/]+/)*", "rest": ".+", "star": "[^/]*", "one": "[^/]", "malformed": "(?!)"}
_IN_SET = re.compile(r"\[:(?P<name>\w+):\]|\\?(?P<low>.)(?:-\\?(?P<high>.))?", re.DOTALL)
_CLASSES = {"alnum": "a-zA-Z0-9", "alpha": "a-zA-Z", "digit": "0-9", "lower": "a-z", "upper": "A-Z", "space": r"\s"}
_WITHOUT_TRAILING_SPACES = re.compile(r"(?: *(?:\\.?|[^\\ ]))*", re.DOTALL)


class _Pattern(NamedTuple):
    matches: Callable[[str], object]  # is given a relative path, without a slash at its end
    only_folders: bool
    ignores: bool  # false for a pattern that starts with `!`


def read_patterns(root: Path, lines: Iterable[str]) -> Rule:
    """Make a rule from patterns that are relative to the folder `root`. It ignores all that an ignored folder holds."""
    prefix = with_slash(root.as_posix())
    judge = read_own_patterns(root, lines)

    @cache
    def is_inside_ignored(folder: str) -> bool:
        return any(judge(folder[: slash.end()]) for slash in re.finditer("(?<=.)/", folder))

    def rule(path: str) -> bool | None:
        folder, slash, _ = path.removeprefix(prefix).rstrip("/").rpartition("/")
        return is_inside_ignored(folder + slash) or judge(path)

    return rule


def read_own_patterns(root: Path, lines: Iterable[str]) -> Rule:
    """Make a rule that judges each path alone, for a search that does not enter an ignored folder anyway."""
    prefix = with_slash(root.as_posix())
    patterns = [pattern for pattern in map(_read_pattern, lines) if pattern][::-1]

    def rule(path: str) -> bool | None:
        relative = path.removeprefix(prefix).strip("/")
        for pattern in patterns:
            if (path.endswith("/") or not pattern.only_folders) and pattern.matches(relative):
                return pattern.ignores
        return None

    return rule


def with_slash(folder: str) -> str:
    return folder.rstrip("/") + "/"


def escape(path: str) -> str:
    """Return the pattern that matches just this path."""
    return re.sub(r"[\\*?\[]", r"\\\g<0>", path)


def _read_pattern(line: str) -> _Pattern | None:
    trimmed = _WITHOUT_TRAILING_SPACES.match(line)
    assert trimmed  # It can match nothing at all.
    text = trimmed[0].removeprefix("!")
    if line.startswith("#") or not text:
        return None
    body = text.removesuffix("/")
    start = "" if "/" in body else "(?:.*/)?"  # Without a slash, it matches a name at any depth.
    expression = start + _PIECE.sub(_translate, body.removeprefix("/"))
    return _Pattern(re.compile(expression, re.DOTALL).fullmatch, text.endswith("/"), not line.startswith("!"))


def _translate(piece: re.Match[str]) -> str:
    """Return the regular expression for one piece of a pattern. As in git, a malformed one matches nothing."""
    if piece.lastgroup in _WILDCARDS:
        return _WILDCARDS[piece.lastgroup]
    if piece.lastgroup != "set":
        return re.escape(piece["escaped"] or piece[0])
    is_negated = piece["set"].startswith(("!", "^"))
    members = "/"  # This keeps the set from being empty. No set matches a slash.
    for member in _IN_SET.finditer(piece["set"], int(is_negated)):
        if member["name"]:
            members += _CLASSES.get(member["name"], "")
        else:
            members += f"{re.escape(member['low'])}-{re.escape(max(member['low'], member['high'] or ''))}"
    return f"[^{members}]" if is_negated else f"(?!/)[{members}]"
