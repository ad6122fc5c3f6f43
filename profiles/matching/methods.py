"""A YAML profile as `Evidence`: finds the method that each name in the profile means.

`format/names.py` says how a name may be spelled. Once a method is found, `entries.py` matches its entries.
"""

from difflib import get_close_matches

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.format.names import parameters_fit, short_name
from cfgprob.profiles.matching.entries import SUGGESTIONS, match_entries
from cfgprob.profiles.matching.facts import Facts, Match, Tally
from cfgprob.profiles.matching.sites import Sites

# Finding the nearest names is slow. So only the first warnings get suggestions, each out of a limited number of names.
MOST_SUGGESTED = 20
_MOST_COMPARED = 2000
_LEAST_SIMILARITY = 0.4  # on difflib's scale from 0 to 1; a name that is less alike would be no help


class ProfileEvidence:
    """Implements `Evidence` for a `Profile`. Its tallies refer to methods by their position in `profile.methods`."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._positions: dict[str, list[int]] = {}  # by short name, which overloads share
        self._detailed: set[str] = set()  # the short names of the methods that need a detailed graph
        for position, method in enumerate(profile.methods):
            name = short_name(method.name)
            self._positions.setdefault(name, []).append(position)
            if any(entry.is_for_throw_point for entry in method.entries):
                self._detailed.add(name)

    def needs_detail(self, method: str) -> bool:
        # The first test is a fast path: most profiles need no detail, and this is asked for every method.
        return bool(self._detailed) and short_name(method) in self._detailed

    def match(self, file: FileFlows) -> Match:
        overloads: dict[str, list[Flow]] = {}
        for flow in file.flows:
            overloads.setdefault(short_name(flow.id), []).append(flow)
        match = Match(listed=self.profile.listed)
        for name, flows in overloads.items():
            for position in self._positions.get(name, ()):
                match.tally.used.append(position)
                self._match_method(self.profile.methods[position], flows, file, match)
        match.tally.types = file.types
        match.tally.methods = [flow.id for flow in file.flows]
        return match

    def _match_method(self, method: MethodProfile, overloads: list[Flow], file: FileFlows, match: Match) -> None:
        """Add to `match` the facts for the one overload that the method's name means, or else a warning."""
        flows = choose_overloads(method.name, overloads)
        if len(flows) != 1:
            cause = "is overloaded" if flows else "has other parameters"
            names = ", ".join(flow.id for flow in flows or overloads)
            match.problems.append(self._problem(method, f"{cause}. Name one of: {names}"))
            return
        flow = flows[0]
        if flow in match.facts:
            match.problems.append(self._problem(method, f"is {flow.id}, which is listed above: join the two"))
            return
        facts = Facts(method.calls, method.listed)
        match.facts[flow] = facts
        match.problems += match_entries(method, Sites(file.source, flow), facts)

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        used = {position for tally in tallies for position in tally.used}
        methods_by_type = {name.replace("$", "."): tally.methods for tally in tallies for name in tally.types}
        problems: list[Problem] = []
        for position, method in enumerate(self.profile.methods):
            if position in used:
                continue
            neighbours = _methods_in_same_file(method.name, methods_by_type)
            if not neighbours and not whole:  # It may be in a file that was not analysed.
                continue
            remedy = "Correct its name, or remove it"
            if len(problems) < MOST_SUGGESTED:
                nearest = _nearest(method.name, neighbours or _candidates_anywhere(method.name, tallies))
                if nearest:
                    remedy = f"Nearest: {', '.join(nearest)}"
            problems.append(self._problem(method, f"matches no method. {remedy}"))
        return problems

    def _problem(self, method: MethodProfile, message: str) -> Problem:
        return Problem(self.profile.path, method.at, f"`{method.name}` {message}")


def choose_overloads(name: str, namesakes: list[Flow]) -> list[Flow]:
    """Return the methods that a name can mean, out of those that have the same `short_name` as it."""
    exact = [flow for flow in namesakes if flow.id == name.replace(" ", "")]
    return exact or [flow for flow in namesakes if parameters_fit(name, flow.id)]


def _methods_in_same_file(name: str, methods_by_type: dict[str, list[str]]) -> list[str]:
    """Return the ids of the methods in the file whose top-level type the name starts with, if that was analysed."""
    segments = short_name(name).split(".")
    for length in range(len(segments)):
        if methods := methods_by_type.get(".".join(segments[:length])):
            return methods
    return []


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
