"""What-ifs such as `cache.contains(key)=20%`: evidence that overrides every profile, wherever its text occurs."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import NamedTuple

from msgspec.structs import replace

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.frontends.sites import Condition, Operand, Switch
from cfgprob.frontends.source import Source
from cfgprob.profiles.format.model import UNKNOWN, MethodProfile, ProfileEntry
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.matching.entries import match_entries
from cfgprob.profiles.matching.facts import Branch, Facts, Match, Tally
from cfgprob.profiles.matching.sites import Sites
from cfgprob.profiles.weighing.weighing import weigh

ASSUMED = "--assume"  # the `path` of an assumption's entry
WITHDRAWN = ProfileEntry(ASSUMED, None, probability=UNKNOWN)  # in place of an entry that would overrule an assumption
_SPLIT = re.compile(r"(.+?)=\s*(\{.*\}|[^={}]*)", re.DOTALL)
_THROWS = re.compile(r"(.+)\sthrows\s+([\w.$]+)", re.DOTALL)
_LINE = re.compile(r"(?:(.+\.java):)?(\d{1,9})")


class Assumption(NamedTuple):
    written: str
    entry: ProfileEntry
    file: str = ""  # how the path must end, for one that names a line


def read_assumption(written: str) -> Assumption:
    found = _SPLIT.fullmatch(written.strip())
    if not found or not found[2] or not found[1].strip() or found[1][-1] in "=!<":
        raise _fault(written, "has no value. Write CONDITION=PROBABILITY, as in 'cache.contains(key)=20%'")
    text, value = found[1].strip(), " ".join(found[2].split())
    if thrown := _THROWS.fullmatch(text):
        text, field = thrown[1].strip(), f"throws:\n        {thrown[2]}: {value}"
    else:
        field = f"{'cases' if value.startswith('{') else 'probability'}: {value}"
    try:
        profile = read_profile(f"version: 1\nmethods:\n  any:\n    branches:\n    - when: any\n      {field}\n", "")
    except InputError as error:
        raise _fault(written, f"has an unusable value: {error.problem.message}") from None
    entry = replace(profile.methods[0].entries[0], path=ASSUMED, at=None, when=text)
    if entry.cases and entry.cases.total is not None:  # counts would be added to a profile's
        if not entry.cases.total:
            raise _fault(written, "gives no case a share. Write them as in 'kind={CARD: 70%, CASH: 30%}'")
        shares = {label: amount / entry.cases.total for label, amount in entry.cases.amounts.items()}
        entry = replace(entry, cases=replace(entry.cases, amounts=shares, total=None))
    if place := _LINE.fullmatch(text):
        file = (place[1] or "").replace("\\", "/").removeprefix("./")
        return Assumption(written, replace(entry, when=None, line=int(place[2])), file)
    return Assumption(written, entry)


class Assumptions:
    """An `Evidence`, to be given after all others. Of two assumptions on one branch, the later holds."""

    def __init__(self, written: Iterable[str]) -> None:
        self.assumptions = [read_assumption(each) for each in written]

    def needs_detail(self, method: str) -> bool:
        return any(each.entry.throws for each in self.assumptions)

    def match(self, file: FileFlows) -> Match:
        return self._match(file, file.flows)

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        """A what-if that changes nothing would be a wrong answer, so it is an error rather than a problem."""
        self._require_used(tallies, "")
        return []

    def require_in(self, file: FileFlows, flow: Flow) -> None:
        """Raises `InputError` unless every assumption is about this method."""
        self._require_used([self._match(file, [flow]).tally], f" in {flow.id}")

    def _match(self, file: FileFlows, flows: list[Flow]) -> Match:
        """The tally's `methods` are the names that might have been meant."""
        match, names = Match(), set[str]()
        for flow in flows:
            sites, facts = Sites(file.source, flow), Facts()
            for number, assumption in enumerate(self.assumptions):
                if _place(assumption, file, sites, facts):
                    match.tally.used.append(number)
                else:
                    names.update(_names(assumption, sites))
            if facts.branches or facts.throws:
                _overrule(flow, facts.branches)
                match.facts[flow] = facts
        match.tally.methods = sorted(names)
        return match

    def _require_used(self, tallies: list[Tally], where: str) -> None:
        used = {number for tally in tallies for number in tally.used}
        for number, assumption in enumerate(self.assumptions):
            if number not in used:
                names = sorted({name for tally in tallies for name in tally.methods})
                raise _fault(assumption.written, _say_unmatched(assumption.entry, names, where))


def _place(assumption: Assumption, file: FileFlows, sites: Sites, facts: Facts) -> bool:
    """Applies it to every site that it names and suits."""
    entry, placed = assumption.entry, False
    if not _is_about(assumption, sites.source):
        return False
    for nth in range(1, _count_namesakes(entry, sites) + 1):
        found = Facts()
        misplaced = match_entries(MethodProfile("", None, None, None, [replace(entry, nth=nth)]), sites, found)
        if not misplaced and not (entry.cases and weigh(file, sites.flow, found).problems):
            facts.branches.update(found.branches)
            facts.throws.update(found.throws)
            placed = True
    return placed


def _is_about(assumption: Assumption, source: Source) -> bool:
    return not assumption.file or f"/{source.path}".replace("\\", "/").endswith(f"/{assumption.file.lstrip('/')}")


def _count_namesakes(entry: ProfileEntry, sites: Sites) -> int:
    if entry.when is None:
        everything = sites.flow.throw_points if entry.throws else sites.flow.all_branches()
        return sum(sites.source.line(each.start) == entry.line for each in everything)
    index, key = sites.throw_points if entry.throws else sites.branches, sites.source.key(entry.when.removesuffix(";"))
    while key not in index and key.startswith("(") and key.endswith(")"):
        key = key[1:-1]
    return len(index.get(key, ()))


def _overrule(flow: Flow, assumed: dict[Branch, ProfileEntry]) -> None:
    """A profile's entry for a whole condition holds exactly, so those around an assumed part are withdrawn."""
    for condition in flow.branches:
        if not isinstance(condition, Condition):
            continue
        inner: list[Operand | Condition] = [*condition.operands, *condition.parts]
        for site in [each for each in inner if each in assumed]:
            for outer in (*condition.parts, condition):
                if outer.start <= site.start and site.end <= outer.end:
                    assumed.setdefault(outer, WITHDRAWN)


def _names(assumption: Assumption, sites: Sites) -> Iterator[str]:
    entry, source = assumption.entry, sites.source
    if entry.when is None:
        suited = [each for each in sites.flow.all_branches() if isinstance(each, Switch) == bool(entry.cases)]
        starts = [each.start for each in (sites.flow.throw_points if entry.throws else suited)]
        yield from (str(source.line(start)) for start in starts if _is_about(assumption, source))
    else:
        yield from (group[0].text for group in (sites.throw_points if entry.throws else sites.branches).values())


def _say_unmatched(entry: ProfileEntry, names: list[str], where: str) -> str:
    noun = "call" if entry.throws else "switch" if entry.cases else "branch"
    if entry.when is None:
        lines = sorted((int(name) for name in names if name.isdecimal()), key=lambda it: abs(it - (entry.line or 0)))
        near = [f"line {line}" for line in sorted(lines[:3])]
    else:
        texts = [name for name in names if len(name) < 400 and not name.isdecimal()]
        near = [f"`{name}`" for name in get_close_matches(entry.when[:200], texts, 3, 0.6 if len(texts) > 999 else 0)]
        if near and "".join(near[0].split()) == "".join(f"`{entry.when}`".split()):
            return (
                f"does not suit that branch{where}. A condition takes a probability, a switch takes shares of its "
                "own labels as in 'kind={CARD: 70%}', and a constant takes neither"
            )
    return f"matches no {noun}{where}. " + (f"Nearest: {', '.join(near)}" if near else "There is none like it")


def _fault(written: str, message: str) -> InputError:
    return InputError("", None, f"the assumption `{written}` {message}")
