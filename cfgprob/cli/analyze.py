"""`cfgprob analyze`: the reach and visits of every statement, as a listing, a summary, JSON or HTML."""

import click

from cfgprob.analysis.statements.results import DescribeFiles
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, terminal_width, write
from cfgprob.cli.paths import how_to_measure
from cfgprob.cli.questions import assume_option, bounds_option, confidence_option
from cfgprob.project.project import Project
from cfgprob.project.whatif import assuming
from cfgprob.reports.highlights import SummariseFiles
from cfgprob.reports.json import EncodeFiles, write_json
from cfgprob.reports.listing import write_listing
from cfgprob.reports.summary import write_summary


@click.command("analyze")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option("text", "json", "html")
@assume_option
@bounds_option
@confidence_option
@source_options
def command(
    options: Options, paths: tuple[str, ...], form: str, assume: tuple[str, ...], bounds: bool, confidence: float | None
) -> None:
    """How likely each statement is to run in one call of its method.

    A PATH is a .java file, a folder, or a sources .jar or .zip. As text, one file is shown line by line, and
    several are summed up. As html, it is a report to browse, in the folder that -o names.
    """
    project = options.open(paths)
    advice = how_to_measure(bool(project.evidence))  # before the assumptions are added, which count as evidence too
    project = assuming(project, assume)
    if form == "html":
        from cfgprob.cli.report import write_report

        write_report(options, project, assume, bounds, confidence)
    elif form == "json":
        with options.ask(project, EncodeFiles(bounds, confidence)) as (files, run):
            write(write_json(files, run.problems), options.output)
    elif len(project.files) == 1:
        _list_file(options, project, DescribeFiles(bounds, confidence), advice)
    else:
        with options.ask(project, SummariseFiles(bounds, confidence)) as (summaries, _):
            write(write_summary(summaries, terminal_width(), advice), options.output)


def _list_file(options: Options, project: Project, question: DescribeFiles, advice: str) -> None:
    """Show the source of the project's only file, with the numbers beside each line."""
    with options.ask(project, question) as (files, _):
        [file] = files
        lines = project.files[0].read(project.encoding).lines()
        write(write_listing(file, lines, advice), options.output)
