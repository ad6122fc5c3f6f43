"""Decides which of a profile's methods are stale, once every analysed file has been matched.

A profile is usually of a whole project, while the analysis may be of one module or one file. So a method that matched
nothing is stale in only two cases:

- Its class was analysed, and no other module's class of that name has the method either.
- Its class is nowhere in the project, and would have been among the analysed files.
"""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import cached_property

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.format.names import enclosing_names, file_of, guess_class, short_name
from cfgprob.profiles.matching.entries import SUGGESTIONS
from cfgprob.profiles.matching.facts import Match, Tally

# Finding the nearest names is slow. So only the first warnings get suggestions, each out of a limited number of names.
MOST_SUGGESTED = 20
_MOST_COMPARED = 2000
_LEAST_SIMILARITY = 0.4  # on difflib's scale from 0 to 1; a name that is less alike would be no help


class Surroundings:
    """What is known of the sources that were not analysed. This class knows nothing; `project` has one that looks."""

    def __init__(self, whole: bool | None) -> None:
        self.whole = whole  # whether all of the project was analysed; None if a subclass is to find that out

    def is_whole(self) -> bool:
        return bool(self.whole)

    def would_hold(self, package: str, analysed_packages: set[str]) -> bool:
        """Tell whether a class of this package would be among the analysed files, if it existed."""
        return False

    def has_home_of(self, name: str) -> bool:
        """Tell whether the class of the method with this name is in a file that was not analysed."""
        return False

    def twins(self, type_name: str) -> Iterable[FileFlows]:
        """Return the files that were not analysed and have a top-level type of this name."""
        return ()


class Review:
    """One profile, judged by the tallies of the analysed files."""

    def __init__(
        self, profile: Profile, match: Callable[[FileFlows], Match], tallies: list[Tally], surroundings: Surroundings
    ) -> None:
        self._profile = profile
        self._match = match
        self._tallies = tallies
        self._surroundings = surroundings
        self._used = {position for tally in tallies for position in tally.used}
        self._packages = {tally.package for tally in tallies}
        self._by_type: dict[str, list[Tally]] = {}  # There are several where modules have a class of one name.
        for tally in tallies:
            for name in tally.types:
                self._by_type.setdefault(name.replace("$", "."), []).append(tally)
        self._twins: dict[str, list[Tally]] = {}

    def excused(self) -> set[Problem]:
        """Return the warnings of single files that are void, as the entry fits another module's class of that name."""
        excused: set[Problem] = set()
        for tally in self._tallies:
            for position, problems in tally.misfits.items():
                method = self._profile.methods[position]
                for other in self._with_twins(method):
                    lines = {problem.line for problem in other.misfits.get(position, ())}
                    if position in other.used and method.at not in lines:
                        excused.update(problem for problem in problems if problem.line not in lines)
        return excused

    def unmatched(self) -> list[Problem]:
        """Return a warning for each method that is stale as a whole."""
        problems: list[Problem] = []
        for position, method in enumerate(self._profile.methods):
            if position in self._used:
                continue
            homes = self._homes(method)
            if homes:
                is_stale = not any(position in other.used for other in self._with_twins(method))
            else:
                is_stale = self._was_expected(method) and not self._surroundings.has_home_of(method.name)
            if is_stale:
                remedy = self._find_remedy(method, homes, suggest=len(problems) < MOST_SUGGESTED)
                problems.append(Problem(self._profile.path, method.at, f"`{method.name}` matches no method. {remedy}"))
        return problems

    def _analysed_type(self, method: MethodProfile) -> str:
        return next((name for name in enclosing_names(method.name) if name in self._by_type), "")

    def _homes(self, method: MethodProfile) -> list[Tally]:
        """Return the tallies of the analysed files in which the method should be."""
        file = file_of(method.name)
        return [tally for tally in self._by_type.get(self._analysed_type(method), ()) if file in ("", tally.file)]

    def _with_twins(self, method: MethodProfile) -> list[Tally]:
        """Return the tallies of all the files that have the method's class, analysed or not."""
        name = self._analysed_type(method)
        if not name or file_of(method.name):
            return []
        if name not in self._twins:
            self._twins[name] = [self._match(file).tally for file in self._surroundings.twins(name)]
        return self._by_type[name] + self._twins[name]

    def _was_expected(self, method: MethodProfile) -> bool:
        """Tell whether a method whose class was not met is meant for the analysed files."""
        if self._surroundings.whole is not None:
            return self._surroundings.whole
        package, simple_name = guess_class(method.name)
        packages, simple_names = self._without_entries
        if package in packages or simple_name in simple_names:  # That class may have been renamed, moved or misspelt.
            return True
        if not file_of(method.name) and self._surroundings.would_hold(package, self._packages):
            return True
        return self._surroundings.is_whole() or self._is_of_another_project

    @cached_property
    def _without_entries(self) -> tuple[set[str], set[str]]:
        """The packages and the simple names of the analysed classes that have methods, but none in the profile."""
        tallies = [tally for tally in self._tallies if tally.methods and not tally.used]
        simple_names = {name.rpartition(".")[2] for tally in tallies for name in tally.types}
        return {tally.package for tally in tallies}, simple_names

    @cached_property
    def _is_of_another_project(self) -> bool:
        return not self._used and not any(self._surroundings.has_home_of(each.name) for each in self._profile.methods)

    def _find_remedy(self, method: MethodProfile, homes: list[Tally], suggest: bool) -> str:
        if file_of(method.name) and not homes:
            return "The file after `@` is not among the sources: correct its path, or record again"
        if suggest:
            neighbours = [name for tally in homes for name in tally.methods]
            if nearest := _nearest(method.name, neighbours or _candidates_anywhere(method.name, self._tallies)):
                return f"Nearest: {', '.join(nearest)}"
        return "Correct its name, or remove it"


def _candidates_anywhere(name: str, tallies: list[Tally]) -> list[str]:
    """Return the ids to compare with a name whose class is unknown. Methods of the same simple name are preferred."""
    simple_name = short_name(name).rpartition(".")[2]
    everything = [method for tally in tallies for method in tally.methods]
    same_name = [method for method in everything if f".{simple_name}(" in method]
    return (same_name or everything)[:_MOST_COMPARED]


def _nearest(name: str, candidates: list[str]) -> list[str]:
    by_short_name = {short_name(candidate): candidate for candidate in candidates}
    nearest = get_close_matches(short_name(name), by_short_name, SUGGESTIONS, _LEAST_SIMILARITY)
    return [by_short_name[short] for short in nearest]
