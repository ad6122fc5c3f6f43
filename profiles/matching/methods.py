"""A YAML profile as `Evidence`: finds the method that each name in the profile means.

`format/names.py` says how a name may be spelled. Once a method is found, `entries.py` matches its entries.
"""

import os
from pathlib import Path, PurePosixPath

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.format.names import enclosing_names, file_of, parameters_fit, short_name, without_file
from cfgprob.profiles.matching.entries import match_entries
from cfgprob.profiles.matching.facts import Facts, Match, Tally, gather
from cfgprob.profiles.matching.sites import Sites
from cfgprob.profiles.matching.staleness import Review, Surroundings
from cfgprob.profiles.matching.statements import StatementNames, match_statements


class ProfileEvidence:
    """Implements `Evidence` for a `Profile`. Its tallies refer to methods by their position in `profile.methods`."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._positions: dict[str, list[int]] = {}  # by short name, which overloads share
        self._detailed: set[str] = set()  # the short names of the methods that need a detailed graph
        self._files: dict[str, set[str]] = {}  # the paths that names end in, by the file's own name
        for position, method in enumerate(profile.methods):
            if path := file_of(method.name):
                self._files.setdefault(PurePosixPath(path).name, set()).add(path)
            name = short_name(method.name)
            self._positions.setdefault(name, []).append(position)
            if method.statements or any(entry.is_for_throw_point for entry in method.entries):
                self._detailed.add(name)

    def needs_detail(self, method: str) -> bool:
        # The first test is a fast path: most profiles need no detail, and this is asked for every method.
        return bool(self._detailed) and short_name(method) in self._detailed

    def match(self, file: FileFlows) -> Match:
        overloads: dict[str, list[Flow]] = {}
        for flow in file.flows:
            overloads.setdefault(short_name(flow.id), []).append(flow)
        tally = Tally([], file.types, [flow.id for flow in file.flows], file.package, self.path_for(file))
        match = Match(listed=self.profile.listed, tally=tally)
        for name, flows in overloads.items():
            for path in dict.fromkeys(("", tally.file)):
                self._match_overloads(self._positions.get(name, []), path, flows, file, match)
        if file.problems:
            tally.used += self._positions_in(file)  # A method that could not be read is not gone.
        return match

    def path_for(self, file: FileFlows) -> str:
        """Return the path by which names in the profile mean this file, or "" if none does. The longest one wins."""
        written = self._files.get(PurePosixPath(file.source.path).name)
        if not written:
            return ""
        places = [Path(resolve(file.source.path)).as_posix() for resolve in (os.path.abspath, os.path.realpath)]
        fitting = [path for path in written if any(place.endswith("/" + path) for place in places)]
        return max(fitting, key=len, default="")

    def _match_overloads(
        self, positions: list[int], path: str, overloads: list[Flow], file: FileFlows, match: Match
    ) -> None:
        """Add to `match` what the profile's methods at these positions give, if their names end in this path."""
        methods = self.profile.methods
        ids = {flow.id for flow in overloads}
        found: dict[Flow, Facts] = {}
        # A name that is spelt just as the id comes first, as a looser one may be meant for another module's class.
        for position in sorted(positions, key=lambda each: without_file(methods[each].name) not in ids):
            if file_of(methods[position].name) == path:
                match.tally.used.append(position)
                if problems := self._match_method(methods[position], overloads, file, found):
                    match.problems += problems
                    match.tally.misfits[position] = problems
        for flow, facts in found.items():
            if flow in match.facts:  # A merged profile may have the method both with its file and without.
                facts = gather([match, Match({flow: facts}, match.listed)], flow)
            match.facts[flow] = facts

    def _match_method(
        self, method: MethodProfile, overloads: list[Flow], file: FileFlows, found: dict[Flow, Facts]
    ) -> list[Problem]:
        """Add to `found` the facts for the one overload that the method's name means. Return what does not fit."""
        flows = choose_overloads(method.name, overloads)
        if len(flows) != 1:
            cause = "is overloaded" if flows else "has other parameters"
            names = ", ".join(flow.id for flow in flows or overloads)
            return [self._problem(method, f"{cause}. Name one of: {names}")]
        flow = flows[0]
        if flow in found:
            return [self._problem(method, f"is {flow.id}, which is listed twice: join the two")]
        found[flow] = Facts(method.calls, method.listed)
        problems = match_entries(method, Sites(file.source, flow), found[flow])
        if method.statements:
            problems += match_statements(method.statements, StatementNames(file, flow), found[flow])
        return problems

    def _positions_in(self, file: FileFlows) -> list[int]:
        """Return the positions of the methods of a file's classes. A syntax error may hide even the main class."""
        main_class = f"{file.package}.{PurePosixPath(file.source.path).stem}".removeprefix(".")
        classes = {name.replace("$", ".") for name in (*file.types, main_class)}
        methods = enumerate(self.profile.methods)
        return [position for position, method in methods if not classes.isdisjoint(enclosing_names(method.name))]

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        return Review(self.profile, self.match, tallies, Surroundings(whole)).unmatched()

    def _problem(self, method: MethodProfile, message: str) -> Problem:
        return Problem(self.profile.path, method.at, f"`{method.name}` {message}")


def choose_overloads(name: str, namesakes: list[Flow]) -> list[Flow]:
    """Return the methods that a name can mean, out of those that have the same `short_name` as it."""
    exact = [flow for flow in namesakes if flow.id == without_file(name).replace(" ", "")]
    return exact or [flow for flow in namesakes if parameters_fit(name, flow.id)]
