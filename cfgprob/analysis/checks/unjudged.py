"""Keeps count of what the rules could not judge, so that "no findings" is not taken for more than it is.

After an application's unit tests, few methods have the 100 calls that `likely-throw` asks for. The verdict then says:

    Not judged by likely-throw and likely-null: 81 of 95 methods, for having fewer than 100 recorded calls. ...

`count_gaps` counts the methods of one file, and `list_unjudged` adds up a project's counts and puts them into words.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cfgprob.analysis.checks.findings import Unjudged
from cfgprob.analysis.checks.rules import OFF, RULES, Rules, Setting
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.analysis.statements.exceptions import describe_endings
from cfgprob.profiles.format.model import Basis
from cfgprob.wording import plural

Gaps = dict[str, dict[str, int]]  # by rule, and then by reason: how many methods

_MEASURING_RULES = ("untested", "likely-throw", "likely-null")  # These need to know how often code runs.

# For each reason: what follows "Not judged by RULE: ". The reasons are listed in this order.
_EXPLANATIONS = {
    "no-profile": "there is no profile. To measure: {advice}",
    "few-calls": "{methods}, for having fewer than {calls}. Record a longer run, or lower the rule's `calls`.",
    "never-ran": "{methods}, which never ran.",
    "not-profiled": "{methods}, for which the profile has no counts. Record it again, or set `estimates`.",
    "guessed": "parts of {methods}, where a branch is only guessed. Record the profile again, or set `estimates`.",
    "exceptions-not-counted": "what the calls in {methods} throw, which the profile does not count.",
    "no-coverage": "there is no coverage report. Give one with --coverage.",
    "not-in-coverage": "{methods}, in files that the coverage report lacks or does not fit.",
}


class Lacking(NamedTuple):
    """What a whole check had to do without."""

    profile: bool
    coverage: bool
    files: int  # how many could not be read, in whole or in part
    advice: str  # what to type to get a profile


def count_gaps(subjects: Sequence[Subject], rules: Rules, is_reported: bool) -> Gaps:
    """Count the methods of a file that were not judged in full. `is_reported` says that a coverage report has it."""
    gaps: Gaps = {}
    for rule in filter(rules.is_on, _MEASURING_RULES):
        if rule == "untested" and not is_reported:
            reasons = Counter("not-in-coverage" for _ in subjects)
        else:
            reasons = Counter(filter(None, (_find_reason(each, rule, rules.settings[rule]) for each in subjects)))
        if reasons:
            gaps[rule] = dict(reasons)
    return gaps


def _find_reason(subject: Subject, rule: str, setting: Setting) -> str | None:
    """Return the main reason why a rule did not judge all of a method, or None if it did."""
    ignores_guesses = setting.estimates == OFF
    if subject.calls == 0:
        if rule == "untested":  # That is an answer: code that is not in use needs no test by this rule.
            return None
        if ignores_guesses or setting.calls:
            return "never-ran"
    if subject.has_fewer_calls_than(setting.calls):
        return "few-calls"
    if ignores_guesses and not subject.is_profiled:
        return "not-profiled"
    if ignores_guesses and max(subject.method.bases) > Basis.PROFILE:
        return "guessed"
    if rule == "likely-throw" and not describe_endings(subject.method).complete:
        return "exceptions-not-counted"
    return None


def list_unjudged(files: Sequence[Gaps], method_count: int, rules: Rules, lacking: Lacking) -> list[Unjudged]:
    """Return what was not judged in a project. Rules of which just the same is to be said share one item."""
    sharing: dict[tuple[str, int, str], list[str]] = {}  # by the reason, the number of methods and the explanation
    for rule in _MEASURING_RULES:
        for reason, count in _add_up(files, rule, lacking):
            methods = f"{count:,} of {plural(method_count, 'method')}"
            calls = plural(rules.settings[rule].calls, "recorded call")
            explanation = _EXPLANATIONS[reason].format(methods=methods, calls=calls, advice=lacking.advice)
            sharing.setdefault((reason, count, explanation), []).append(rule)

    found = []
    for (reason, count, explanation), names in sharing.items():
        message = f"Not judged by {_list_in_words(names)}: {explanation}"
        found.append(Unjudged(rules=names, reason=reason, methods=count, message=message))
    found.sort(key=lambda each: list(_EXPLANATIONS).index(each.reason))
    if lacking.files:
        names = [name for name in RULES if rules.is_on(name) and name != "changed-reach"]  # That one is for `diff`.
        message = (
            f"Not judged by any rule: what could not be read in {plural(lacking.files, 'file')}. See the warnings."
        )
        found.append(Unjudged(rules=names, reason="unreadable", methods=None, message=message))
    return found


def _add_up(files: Sequence[Gaps], rule: str, lacking: Lacking) -> Iterator[tuple[str, int]]:
    """Yield each reason that a rule has, with its number of methods. A missing input is named as such."""
    counts: Counter[str] = Counter()
    for gaps in files:
        counts.update(gaps.get(rule, {}))
    for reason, count in counts.items():
        if reason == "not-in-coverage" and lacking.coverage:
            yield "no-coverage", count
        elif reason == "not-profiled" and lacking.profile:
            yield "no-profile", count
        else:
            yield reason, count


def _list_in_words(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
