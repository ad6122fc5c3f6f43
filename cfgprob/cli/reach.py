import click
from msgspec.json import encode

from cfgprob.analysis.why.explain import explain_location
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, terminal_width, warn, write
from cfgprob.cli.questions import assume_option, bounds_option, confidence_option
from cfgprob.engine.locations import read_location
from cfgprob.reports.why import write_explanation


@click.command("reach")
@click.argument("place", metavar="FILE:LINE")
@format_option("text", "json")
@assume_option
@bounds_option
@confidence_option
@source_options
def command(
    options: Options, place: str, form: str, assume: tuple[str, ...], bounds: bool, confidence: float | None
) -> None:
    """How likely one statement is to run, and why. Add :COLUMN to choose among several on a line."""
    where = read_location(place)
    found = explain_location(options.open([where.path]), where, assume, bounds, confidence)
    write([encode(found), b"\n"] if form == "json" else write_explanation(found, terminal_width()), options.output)
    warn(found.problems, options.strict)
