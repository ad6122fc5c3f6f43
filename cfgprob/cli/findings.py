"""The formats in which `check` and `diff` hand findings to a CI service."""

from collections.abc import Callable, Iterable, Sequence

import click

from cfgprob.analysis.checks.findings import Finding
from cfgprob.cli.output import tell, write
from cfgprob.frontends.problems import Problem
from cfgprob.reports.findings.github import write_annotations
from cfgprob.reports.findings.gitlab import write_code_quality
from cfgprob.reports.findings.sarif import say_left_out, write_sarif

FORMATS = ("text", "json", "sarif", "github", "gitlab", "markdown")


def _read_also(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = [(form, path) for form, _, path in (value.partition("=") for value in values)]
    if any(form not in FORMATS or not path for form, path in pairs):
        raise click.BadParameter(f"write FORMAT=FILE, as in sarif=cfgprob.sarif. The formats are {', '.join(FORMATS)}")
    return pairs


also_option = click.option(
    "--also", multiple=True, metavar="FORMAT=FILE", callback=_read_also, help="Write this too. May repeat."
)


def write_each(
    show: Callable[[str], Iterable[str | bytes]], form: str, output: str | None, also: Sequence[tuple[str, str]]
) -> None:
    for each, path in (*also, (form, output)):
        write(show(each), path)


def for_service(
    form: str, findings: Sequence[Finding], summary: Sequence[str], problems: Sequence[Problem]
) -> Iterable[str | bytes]:
    if form == "github":
        return write_annotations(findings, summary)
    if form == "gitlab":
        return write_code_quality(findings)
    log, left_out = write_sarif(findings, problems)
    if left_out:
        tell("note", say_left_out(left_out))
    return [log]
