"""`cfgprob reach`: the reach of one statement and the reasons for it, which `analysis/why` works out."""

import click
from msgspec.json import encode

from cfgprob.analysis.why.explain import explain_location
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, terminal_width, warn, write
from cfgprob.cli.questions import assume_option, bounds_option, confidence_option
from cfgprob.engine.locations import read_location
from cfgprob.reports.why import write_explanation


@click.command("reach")
@click.argument("file_and_line", metavar="FILE:LINE")
@format_option("text", "json")
@assume_option
@bounds_option
@confidence_option
@source_options
def command(
    options: Options, file_and_line: str, form: str, assume: tuple[str, ...], bounds: bool, confidence: float | None
) -> None:
    """How likely one statement is to run, and why. Add :COLUMN to choose among several on a line."""
    location = read_location(file_and_line)
    explanation = explain_location(options.open([location.path]), location, assume, bounds, confidence)
    if form == "json":
        write([encode(explanation), b"\n"], options.output)
    else:
        write(write_explanation(explanation, terminal_width()), options.output)
    warn(explanation.problems, options.strict)
