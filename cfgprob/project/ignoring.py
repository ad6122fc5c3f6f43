"""Tells a search for sources what git ignores.

Git itself is asked, because only it knows which files are tracked and what the user excludes everywhere. The
`.gitignore` files are read here only where git cannot answer: it is not installed, the folder is in no repository,
or the user has named a folder that git ignores as a whole.

All paths here are real ones, with links resolved, since git knows no others.
"""

import os
from collections.abc import Container, Sequence
from pathlib import Path
from typing import NamedTuple

from cfgprob.project.git import GitError, find_repository
from cfgprob.project.patterns import Rule, read_own_patterns, with_slash


class Ignored(NamedTuple):
    """What is ignored in one folder."""

    rules: list[Rule]  # the first that matches decides
    is_from_git: bool  # git's answer holds for all the folders below too, so their `.gitignore` need not be read

    def __call__(self, path: str) -> bool:
        return next((verdict for rule in self.rules if (verdict := rule(path)) is not None), False)


class IgnoreFinder:
    """Serves one search. It asks each repository once, about the folder that holds all the searched ones."""

    def __init__(self, searched: Sequence[Path]) -> None:
        self._searched = searched
        self._answers: dict[Path, frozenset[str] | None] = {}  # by the folder that git was asked about

    def in_folder(self, folder: Path, names: Container[str], above: Ignored | None) -> Ignored:
        """Return what is ignored in a folder, which holds these names. `above` is None where a search starts."""
        if above is None or ".git" in names:  # A submodule has its own rules.
            above = self._start_at(folder)
        if above.is_from_git or ".gitignore" not in names:
            return above
        return Ignored([*_read_rules(folder, ".gitignore"), *above.rules], is_from_git=False)

    def _start_at(self, folder: Path) -> Ignored:
        top = next((each for each in (folder, *folder.parents) if os.path.exists(each / ".git")), None)
        if top is None and not os.environ.get("GIT_DIR"):
            return Ignored([], is_from_git=False)
        together = [each for each in self._searched if top and each.is_relative_to(top)]
        asked = Path(os.path.commonpath([folder, *together]))
        if asked not in self._answers:
            self._answers[asked] = _ask_git(asked)
        ignored = self._answers[asked]
        lineage = [with_slash(each.as_posix()) for each in (folder, *folder.parents)]
        if ignored is not None and ignored.isdisjoint(lineage):
            return Ignored([ignored.__contains__], is_from_git=True)
        return Ignored(_inherited_rules(folder, top) if top else [], is_from_git=False)


def _ask_git(folder: Path) -> frozenset[str] | None:
    """Return the ignored files and folders under a folder, or None if git cannot say. None of them is tracked."""
    repository = find_repository(folder)
    if not repository:
        return None
    options = ("-z", "--others", "--ignored", "--exclude-standard", "--directory")
    try:
        listing = repository.run("ls-files", *options, "--", repository.relative(str(folder)))
    except GitError:
        return None
    top = with_slash(Path(repository.root).as_posix())
    return frozenset(top + os.fsdecode(name) for name in listing.split(b"\0")[:-1])


def _inherited_rules(folder: Path, top: Path) -> list[Rule]:
    """Return the rules from above a folder, nearest first, up to the top of its repository."""
    lineage = [each for each in (folder, *folder.parents) if each.is_relative_to(top)]
    files = [(above, ".gitignore") for above in lineage[1:]]
    rules = []
    for above, name in (*files, (top, ".git/info/exclude")):
        way_down = [with_slash(each.as_posix()) for each in lineage[: lineage.index(above)]]
        # The user has named this folder, so a file that ignores all of it does not count.
        rules += [rule for rule in _read_rules(above, name) if not any(map(rule, way_down))]
    return rules


def _read_rules(folder: Path, name: str) -> list[Rule]:
    """Return the rule of a file of patterns that are relative to a folder, or no rule if there is none to read."""
    try:
        text = (folder / name).read_text("utf-8-sig", "replace")
    except OSError:
        return []
    return [read_own_patterns(folder, text.split("\n"))]
