"""The `cfgprob null` command. Its arguments tell whether to answer for one variable or to search whole files."""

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

SHOWN = 20  # how many findings the text lists without --all

_LOCATION = re.compile(r":\d+$|\.java:")  # The second form is a mistyped location, which gets its own message.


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
    if arguments and _is_location(arguments[0]):
        if len(arguments) != 2:
            raise click.UsageError(f"give one variable after the place, as in: cfgprob null {arguments[0]} name")
        _ask_about_variable(options, arguments[0], arguments[1], form)
    elif len(arguments) == 2 and arguments[0].endswith(".java") and _is_variable(arguments[1]):
        raise click.UsageError(f"give the line too, as in: cfgprob null {arguments[0]}:42 {arguments[1]}")
    else:
        _search(options, arguments, form, everything)


def _is_location(argument: str) -> bool:
    return bool(_LOCATION.search(argument)) and not os.path.exists(argument)


def _is_variable(argument: str) -> bool:
    return argument.isidentifier() and not os.path.exists(argument)


def _search(options: Options, paths: tuple[str, ...], form: str, everything: bool) -> None:
    project = options.open(paths)
    with options.ask(project, FindNulls()) as (files, run):
        findings = rank(files)
        if form == "json":
            write([encode(NullReport(1, findings, run.problems)), b"\n"], options.output)
        else:
            advice = how_to_measure(bool(project.evidence))
            write(write_findings(findings, None if everything else SHOWN, advice), options.output)


def _ask_about_variable(options: Options, argument: str, variable: str, form: str) -> None:
    location = read_location(argument)
    project = options.open([location.path])
    chance = ask_null(solve_single(project), location, variable)
    if form == "json":
        write([encode(chance), b"\n"], options.output)
    else:
        write(write_chance(chance, how_to_measure(bool(project.evidence))), options.output)
    warn(chance.problems, options.strict)
