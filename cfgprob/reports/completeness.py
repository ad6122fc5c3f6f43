"""Writes what `cfgprob profile check` found: how much of the code a profile has entries for, and which are stale."""

from collections.abc import Iterator

from click import style

from cfgprob.analysis.evidence.completeness import Completeness
from cfgprob.wording import percent, plural, printable

MOST_FILES = 10


def write_completeness(completeness: Completeness) -> Iterator[str]:
    branches, methods = completeness.branches, completeness.methods
    yield style(_headline(completeness), bold=True) + "\n"
    yield (
        f"  branches: {branches.profile:,} counted or stated, {branches.coverage:,} from coverage, "
        f"{branches.estimate:,} estimated\n"
        f"  methods:  {methods.described:,} described, {methods.never_ran:,} never ran, "
        f"{methods.no_entry:,} with no entry\n"
    )
    if len(completeness.files) > 1:
        yield from _write_least_complete_files(completeness)
    if completeness.stale:
        yield "\n" + style(f"Stale, and not applied: {len(completeness.stale):,}", bold=True, fg="yellow") + "\n"
        for problem in completeness.stale:
            yield f"  {printable(str(problem))}\n"
    else:
        yield "\nNothing is stale.\n"


def _headline(completeness: Completeness) -> str:
    if completeness.says_nothing:
        return "The profile says nothing of this code."
    if completeness.covered is None:
        return "This code has no branch to cover."
    branches = plural(completeness.branches.total, "branch", "es")
    return f"The profile covers {percent(completeness.covered)} of {branches}."


def _write_least_complete_files(completeness: Completeness) -> Iterator[str]:
    files = [file for file in completeness.files if file.branches.estimate]
    if not files:
        return
    files.sort(key=lambda file: -file.branches.estimate)
    yield "\n" + style("Most estimated branches", bold=True) + "\n"
    for file in files[:MOST_FILES]:
        yield f"  {file.branches.estimate:>5,} of {file.branches.total:<5,} {printable(file.path)}\n"
    if len(files) > MOST_FILES:
        yield f"  and {plural(len(files) - MOST_FILES, 'more file')}: --format json lists all\n"
