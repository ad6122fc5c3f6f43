"""`cfgprob analyze --format html`. It is a module of its own so that the other formats import no HTML code."""

from collections.abc import Sequence
from pathlib import Path

import click

from cfgprob.cli.options import Options
from cfgprob.cli.output import tell
from cfgprob.project.project import Project
from cfgprob.reports.html.folder import INDEX, save_report
from cfgprob.reports.html.pages import MakePages
from cfgprob.reports.html.site import write_site


def write_report(
    options: Options, project: Project, assume: Sequence[str], bounds: bool, confidence: float | None
) -> None:
    """Analyse the project, and save the report's pages in the folder that -o names."""
    if not options.output or options.output == "-":
        raise click.UsageError("an HTML report is a folder of pages: name it with -o, such as -o target/reach")
    with options.ask(project, MakePages(bounds, confidence)) as (pages, run):
        save_report(options.output, write_site(pages, run.problems, assume))
    tell("note", f"wrote the report: {Path(options.output, INDEX).resolve().as_uri()}")
