import os
import re

import click
from msgspec.json import encode

from cfgprob.analysis.nulls.finding import FindNulls, ask_null, rank
from cfgprob.analysis.nulls.results import NullReport
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, warn, write
from cfgprob.cli.paths import how_to_measure
from cfgprob.engine.locations import read_location
from cfgprob.engine.pipeline import solve_single
from cfgprob.reports.nulls import write_chance, write_findings

SHOWN = 20


@click.command("null")
@click.argument("arguments", nargs=-1, metavar="FILE:LINE VARIABLE | [PATH]...")
@format_option("text", "json")
@click.option("--all", "everything", is_flag=True, help=f"As text, list every finding, not just the likeliest {SHOWN}.")
@source_options
def command(options: Options, arguments: tuple[str, ...], form: str, everything: bool) -> None:
    """How often a local variable or parameter is null.

    With FILE:LINE VARIABLE: the chance that one call reaches that statement with the variable null. With paths: the
    dereferences that can meet a null, likeliest first.
    """
    if arguments and re.search(r":\d+$|\.java:", arguments[0]) and not os.path.exists(arguments[0]):
        if len(arguments) != 2:
            raise click.UsageError(f"give one variable after the place, as in: cfgprob null {arguments[0]} name")
        _ask(options, *arguments, form)
        return
    if len(arguments) == 2 and arguments[0].endswith(".java") and _is_only_a_name(arguments[1]):
        raise click.UsageError(f"give the line too, as in: cfgprob null {arguments[0]}:42 {arguments[1]}")
    project = options.open(arguments)
    with options.ask(project, FindNulls()) as (files, run):
        findings = rank(files)
        if form == "json":
            write([encode(NullReport(1, findings, run.problems)), b"\n"], options.output)
        else:
            advice = how_to_measure(bool(project.evidence))
            write(write_findings(findings, None if everything else SHOWN, advice), options.output)


def _is_only_a_name(text: str) -> bool:
    return text.isidentifier() and not os.path.exists(text)


def _ask(options: Options, place: str, variable: str, form: str) -> None:
    where = read_location(place)
    project = options.open([where.path])
    chance, advice = ask_null(solve_single(project), where, variable), how_to_measure(bool(project.evidence))
    write([encode(chance), b"\n"] if form == "json" else write_chance(chance, advice), options.output)
    warn(chance.problems, options.strict)
