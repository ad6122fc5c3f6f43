"""`cfgprob entries`: the routes, listeners, jobs and `main` methods that `analysis/entries` finds."""

import click
from msgspec.json import encode

from cfgprob.analysis.entries.finding import DescribeDeclarations, find_entries
from cfgprob.analysis.entries.results import EntryReport
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, write
from cfgprob.cli.paths import how_to_measure
from cfgprob.reports.entries import write_entries


@click.command("entries")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option("text", "json")
@source_options
def command(options: Options, paths: tuple[str, ...], form: str) -> None:
    """List the ways into the program: HTTP routes, listeners, scheduled jobs and main methods.

    They are read from the source. With a profile, each has the number of its calls.
    """
    project = options.open(paths)
    with options.ask(project, DescribeDeclarations()) as (files, run):
        entries, problems = find_entries(files)
        run.problems += problems
        if form == "json":
            write([encode(EntryReport(1, entries, run.problems)), b"\n"], options.output)
        else:
            write(write_entries(entries, how_to_measure(bool(project.evidence))), options.output)
