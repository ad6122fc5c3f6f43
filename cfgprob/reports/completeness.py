"""What `profile check` shows."""

from collections.abc import Iterator

from click import style

from cfgprob.analysis.evidence.completeness import Completeness
from cfgprob.wording import percent, plural, printable

MOST_FILES = 10


def write_completeness(cover: Completeness) -> Iterator[str]:
    branches, methods = cover.branches, cover.methods
    if cover.says_nothing:
        yield style("The profile says nothing of this code.", bold=True) + "\n"
    elif cover.covered is None:
        yield style("This code has no branch to cover.", bold=True) + "\n"
    else:
        heading = f"The profile covers {percent(cover.covered)} of {plural(branches.total, 'branch', 'es')}."
        yield style(heading, bold=True) + "\n"
    yield (
        f"  branches: {branches.profile:,} counted or stated, {branches.coverage:,} from coverage, "
        f"{branches.estimate:,} estimated\n"
        f"  methods:  {methods.described:,} described, {methods.never_ran:,} never ran, "
        f"{methods.no_entry:,} with no entry\n"
    )
    lacking = sorted((file for file in cover.files if file.branches.estimate), key=lambda file: -file.branches.estimate)
    if lacking and len(cover.files) > 1:
        yield "\n" + style("Most estimated branches", bold=True) + "\n"
        for file in lacking[:MOST_FILES]:
            yield f"  {file.branches.estimate:>5,} of {file.branches.total:<5,} {printable(file.path)}\n"
        if lacking[MOST_FILES:]:
            yield f"  and {plural(len(lacking) - MOST_FILES, 'more file')}: --format json lists all\n"
    if cover.stale:
        yield "\n" + style(f"Stale, and not applied: {len(cover.stale):,}", bold=True, fg="yellow") + "\n"
        yield from (f"  {printable(str(problem))}\n" for problem in cover.stale)
    else:
        yield "\nNothing is stale.\n"
