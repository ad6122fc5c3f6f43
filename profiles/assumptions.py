"""Assumptions, the what-ifs that a user gives with `--assume`, as evidence that overrides every profile.

    cache.contains(key)=20%            a condition or an operand, by its text
    Cart.java:42=20%                   the branch on a line; the file's name may be left out
    kind={CARD: 70%, CASH: 30%}        a switch
    send(mail) throws IOException=2%   a call

Each becomes a profile entry. Unlike an entry in a profile, it names no method and applies wherever its text occurs.
"""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import NamedTuple

from msgspec.structs import replace

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import InputError, Problem, error_without_file
from cfgprob.frontends.sites import Condition, Operand, Switch
from cfgprob.frontends.source import Source
from cfgprob.profiles.format.model import UNKNOWN, MethodProfile, ProfileEntry, Shares
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.matching.entries import COMPARED_LENGTH, LONGEST_CANDIDATE, SUGGESTIONS, match_entries
from cfgprob.profiles.matching.facts import Branch, Facts, Match, Tally
from cfgprob.profiles.matching.sites import Sites
from cfgprob.profiles.weighing.weighing import weigh

ASSUMED = "--assume"  # the `path` of an assumption's entry
WITHDRAWN = ProfileEntry(ASSUMED, None, probability=UNKNOWN)  # replaces an entry that would overrule an assumption

_SUBJECT_AND_VALUE = re.compile(r"(.+?)=\s*(\{.*\}|[^={}]*)", re.DOTALL)  # split at the last `=` outside braces
_CALL_AND_EXCEPTION = re.compile(r"(.+)\sthrows\s+([\w.$]+)", re.DOTALL)
_FILE_AND_LINE = re.compile(r"(?:(.+\.java):)?(\d{1,9})")

# Among many names, only fairly similar ones are suggested, which lets difflib pass over the rest quickly.
_MANY_NAMES = 1000
_SIMILARITY_AMONG_MANY = 0.6


class Assumption(NamedTuple):
    """One what-if."""

    written: str  # as the user gave it, for messages
    entry: ProfileEntry
    file: str = ""  # for one that names a line: how the path of its file must end, or "" for any file


def read_assumption(written: str) -> Assumption:
    """Parse one assumption, or raise `InputError`."""
    subject, value = _split(written)
    if thrown := _CALL_AND_EXCEPTION.fullmatch(subject):
        subject = thrown[1].strip()
        field = f"throws:\n        {thrown[2]}: {value}"
    elif value.startswith("{"):
        field = f"cases: {value}"
    else:
        field = f"probability: {value}"
    entry = _read_field(field, written)
    if entry.cases:
        entry = replace(entry, cases=_as_probabilities(entry.cases, written))
    if location := _FILE_AND_LINE.fullmatch(subject):
        file = (location[1] or "").replace("\\", "/").removeprefix("./")
        return Assumption(written, replace(entry, line=int(location[2])), file)
    return Assumption(written, replace(entry, when=subject))


def _split(written: str) -> tuple[str, str]:
    """Return what stands before the assumption's `=`, and what stands after it."""
    if found := _SUBJECT_AND_VALUE.fullmatch(written.strip()):
        subject, value = found.groups()
        is_comparison = subject[-1] in "=!<"  # In `x == 1`, the `=` belongs to the Java text.
        if subject.strip() and value and not is_comparison:
            return subject.strip(), " ".join(value.split())
    raise _error(written, "has no value. Write CONDITION=PROBABILITY, as in 'cache.contains(key)=20%'")


def _read_field(field: str, written: str) -> ProfileEntry:
    """Return an entry with this one YAML field. It is read as a tiny profile, so values follow a profile's rules."""
    try:
        profile = read_profile(f"version: 1\nmethods:\n  any:\n    branches:\n    - when: any\n      {field}\n", "")
    except InputError as error:
        raise _error(written, f"has an unusable value: {error.problem.message}") from None
    return replace(profile.methods[0].entries[0], path=ASSUMED, at=None, when=None)


def _as_probabilities(cases: Shares, written: str) -> Shares:
    """Turn counts into probabilities. Counts would be added to a profile's, instead of replacing them."""
    if cases.total is None:
        return cases
    if cases.total == 0:
        raise _error(written, "gives no case a share. Write them as in 'kind={CARD: 70%, CASH: 30%}'")
    return Shares({label: count / cases.total for label, count in cases.amounts.items()})


class Assumptions:
    """Implements `Evidence`. It must come after all other evidence. Of two assumptions on one branch, the later holds.

    In its tallies, `used` has positions in `assumptions`, and `methods` has the texts and line numbers that an
    unmatched assumption might have meant.
    """

    def __init__(self, written: Iterable[str]) -> None:
        self.assumptions = [read_assumption(text) for text in written]

    def needs_detail(self, method: str) -> bool:
        return any(assumption.entry.throws for assumption in self.assumptions)

    def match(self, file: FileFlows) -> Match:
        return self._match(file, file.flows)

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        """Raise `InputError` if an assumption matched nothing: the answer would pass for that of the what-if."""
        self._require_used(tallies, "")
        return []

    def require_in(self, file: FileFlows, flow: Flow) -> None:
        """Raise `InputError` unless every assumption matches something in this method."""
        self._require_used([self._match(file, [flow]).tally], f" in {flow.id}")

    def _match(self, file: FileFlows, flows: list[Flow]) -> Match:
        match = Match()
        candidates: set[str] = set()
        for flow in flows:
            sites = Sites(file.source, flow)
            facts = Facts()
            for position, assumption in enumerate(self.assumptions):
                if _apply(assumption, file, sites, facts):
                    match.tally.used.append(position)
                else:
                    candidates.update(_candidates(assumption, sites))
            if facts.branches or facts.throws:
                _withdraw_enclosing_entries(flow, facts.branches)
                match.facts[flow] = facts
        match.tally.methods = sorted(candidates)
        return match

    def _require_used(self, tallies: list[Tally], where: str) -> None:
        used = {position for tally in tallies for position in tally.used}
        for position, assumption in enumerate(self.assumptions):
            if position not in used:
                candidates = sorted({name for tally in tallies for name in tally.methods})
                raise _error(assumption.written, _explain_unmatched(assumption.entry, candidates, where))


def _apply(assumption: Assumption, file: FileFlows, sites: Sites, facts: Facts) -> bool:
    """Add an assumption to `facts` for every site that it names and suits. Return whether there was any."""
    if not _is_about(assumption, sites.source):
        return False
    applied = False
    for nth in range(1, _count_named_sites(assumption.entry, sites) + 1):
        entry = replace(assumption.entry, nth=nth)
        trial = Facts()
        problems = match_entries(MethodProfile("", None, None, None, [entry]), sites, trial)
        if not problems and entry.cases:  # Only weighing tells whether the labels are those of this switch.
            problems = weigh(file, sites.flow, trial).problems
        if not problems:
            facts.branches.update(trial.branches)
            facts.throws.update(trial.throws)
            applied = True
    return applied


def _is_about(assumption: Assumption, source: Source) -> bool:
    """Return whether an assumption can apply in a file. `Cart.java` fits `shop/Cart.java`, but not `MyCart.java`."""
    if not assumption.file:
        return True
    path = "/" + source.path.replace("\\", "/")
    return path.endswith("/" + assumption.file.lstrip("/"))


def _count_named_sites(entry: ProfileEntry, sites: Sites) -> int:
    """Return how many sites of a method have the entry's text, or start on its line."""
    if entry.when is None:
        all_sites = sites.flow.throw_points if entry.throws else sites.flow.all_branches()
        return sum(sites.source.line(site.start) == entry.line for site in all_sites)
    index = sites.throw_points if entry.throws else sites.branches
    return len(sites.look_up(entry.when.removesuffix(";"), index))


def _withdraw_enclosing_entries(flow: Flow, assumed: dict[Branch, ProfileEntry]) -> None:
    """Replace the entries for the conditions around each assumed operand or part by `WITHDRAWN`.

    A profile's entry for `a && b` holds exactly, whatever `a` is given. So it would undo an assumption about `a`.
    """
    for condition in flow.branches:
        if not isinstance(condition, Condition):
            continue
        inner: list[Operand | Condition] = [*condition.operands, *condition.parts]
        assumed_inner = [site for site in inner if site in assumed]
        for site in assumed_inner:
            for outer in (*condition.parts, condition):
                if outer.start <= site.start and site.end <= outer.end:
                    assumed.setdefault(outer, WITHDRAWN)


def _candidates(assumption: Assumption, sites: Sites) -> Iterator[str]:
    """Yield the texts, or the line numbers, of the sites in a method that an assumption might have meant."""
    entry = assumption.entry
    if entry.when is not None:
        index = sites.throw_points if entry.throws else sites.branches
        for same_text in index.values():
            yield same_text[0].text
    elif not _is_about(assumption, sites.source):
        return
    elif entry.throws:
        for point in sites.flow.throw_points:
            yield str(sites.source.line(point.start))
    else:
        for branch in sites.flow.all_branches():
            if isinstance(branch, Switch) == bool(entry.cases):
                yield str(sites.source.line(branch.start))


def _explain_unmatched(entry: ProfileEntry, candidates: list[str], where: str) -> str:
    """Return the end of the message for an assumption that was applied nowhere."""
    if entry.when is None:
        nearest = [f"line {line}" for line in _nearest_lines(entry.line or 0, candidates)]
    else:
        texts = _nearest_texts(entry.when, candidates)
        if texts and "".join(texts[0].split()) == "".join(entry.when.split()):  # The text is there, spaces aside.
            return (
                f"does not suit that branch{where}. A condition takes a probability, a switch takes shares of its "
                "own labels as in 'kind={CARD: 70%}', and a constant takes neither"
            )
        nearest = [f"`{text}`" for text in texts]
    if entry.throws:
        noun = "call"
    elif entry.cases:
        noun = "switch"
    else:
        noun = "branch"
    hint = f"Nearest: {', '.join(nearest)}" if nearest else "There is none like it"
    return f"matches no {noun}{where}. {hint}"


def _nearest_lines(wanted: int, candidates: list[str]) -> list[int]:
    lines = [int(candidate) for candidate in candidates if candidate.isdecimal()]
    lines.sort(key=lambda line: abs(line - wanted))
    return sorted(lines[:SUGGESTIONS])


def _nearest_texts(wanted: str, candidates: list[str]) -> list[str]:
    texts = [text for text in candidates if len(text) < LONGEST_CANDIDATE and not text.isdecimal()]
    least_similarity = _SIMILARITY_AMONG_MANY if len(texts) >= _MANY_NAMES else 0
    return get_close_matches(wanted[:COMPARED_LENGTH], texts, SUGGESTIONS, least_similarity)


def _error(written: str, message: str) -> InputError:
    return error_without_file(f"the assumption `{written}` {message}")
