"""Applies a profile to the methods that it names."""

from difflib import get_close_matches

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.format.names import parameters_fit, short_name
from cfgprob.profiles.matching.entries import match_entries
from cfgprob.profiles.matching.facts import Facts, Match, Tally
from cfgprob.profiles.matching.sites import Sites

MOST_SUGGESTED = 20  # finding the nearest names is slow, so only this many warnings have them


class ProfileEvidence:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._by_name: dict[str, list[int]] = {}
        self._detailed: set[str] = set()
        for number, method in enumerate(profile.methods):
            name = short_name(method.name)
            self._by_name.setdefault(name, []).append(number)
            if any(entry.is_for_throw_point for entry in method.entries):
                self._detailed.add(name)

    def needs_detail(self, method: str) -> bool:
        return bool(self._detailed) and short_name(method) in self._detailed

    def match(self, file: FileFlows) -> Match:
        match, namesakes = Match(listed=self.profile.listed), dict[str, list[Flow]]()
        for flow in file.flows:
            namesakes.setdefault(short_name(flow.id), []).append(flow)
        for name, flows in namesakes.items():
            for number in self._by_name.get(name, ()):
                match.tally.used.append(number)
                self._apply(self.profile.methods[number], flows, file, match)
        match.tally.types = file.types
        match.tally.methods = [flow.id for flow in file.flows]
        return match

    def _apply(self, method: MethodProfile, namesakes: list[Flow], file: FileFlows, match: Match) -> None:
        flows = choose_overloads(method.name, namesakes)
        if len(flows) != 1:
            cause = "is overloaded" if flows else "has other parameters"
            names = ", ".join(flow.id for flow in flows or namesakes)
            match.problems.append(self._problem(method, f"{cause}. Name one of: {names}"))
        elif flows[0] in match.facts:
            match.problems.append(self._problem(method, f"is {flows[0].id}, which is listed above: join the two"))
        else:
            facts = match.facts[flows[0]] = Facts(method.calls, method.listed)
            match.problems += match_entries(method, Sites(file.source, flows[0]), facts)

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        used = {number for tally in tallies for number in tally.used}
        by_type = {name.replace("$", "."): tally.methods for tally in tallies for name in tally.types}
        problems: list[Problem] = []
        for number, method in enumerate(self.profile.methods):
            if number in used:
                continue
            segments = short_name(method.name).split(".")
            beside = next(filter(None, (by_type.get(".".join(segments[:n])) for n in range(len(segments)))), None)
            if beside or whole:
                near = _nearest(method.name, beside, tallies) if len(problems) < MOST_SUGGESTED else []
                remedy = f"Nearest: {', '.join(near)}" if near else "Correct its name, or remove it"
                problems.append(self._problem(method, f"matches no method. {remedy}"))
        return problems

    def _problem(self, method: MethodProfile, message: str) -> Problem:
        return Problem(self.profile.path, method.at, f"`{method.name}` {message}")


def choose_overloads(name: str, namesakes: list[Flow]) -> list[Flow]:
    """Of the methods with this `short_name`, those that the name can mean."""
    exact = [flow for flow in namesakes if flow.id == name.replace(" ", "")]
    return exact or [flow for flow in namesakes if parameters_fit(name, flow.id)]


def _nearest(name: str, beside: list[str] | None, tallies: list[Tally]) -> list[str]:
    short = short_name(name)
    if not beside:
        word = "." + short.rpartition(".")[2] + "("
        everything = [each for tally in tallies for each in tally.methods]
        beside = [each for each in everything if word in each][:2000] or everything[:2000]
    names = {short_name(each): each for each in beside}
    return [names[each] for each in get_close_matches(short, names, 3, 0.4)]
