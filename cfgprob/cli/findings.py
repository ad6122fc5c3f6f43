"""The output that `check` and `diff` share: the formats that CI services read, and --also to write several."""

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
    """Return the format and the path of each `--also FORMAT=FILE`."""
    outputs = []
    for value in values:
        form, _, path = value.partition("=")
        if form not in FORMATS or not path:
            formats = ", ".join(FORMATS)
            raise click.BadParameter(f"write FORMAT=FILE, as in sarif=cfgprob.sarif. The formats are {formats}")
        outputs.append((form, path))
    return outputs


also_option = click.option(
    "--also", multiple=True, metavar="FORMAT=FILE", callback=_read_also, help="Write this too. May repeat."
)


def write_each(
    show: Callable[[str], Iterable[str | bytes]], form: str, output: str | None, also: Sequence[tuple[str, str]]
) -> None:
    """Write the outputs of --also, and then the main one. `show` returns the result in the format that it is given."""
    for other_form, path in also:
        write(show(other_form), path)
    write(show(form), output)


def for_service(
    form: str,
    findings: Sequence[Finding],
    summary: Sequence[str],
    problems: Sequence[Problem],
    remarks: Sequence[str] = (),
) -> Iterable[str | bytes]:
    """Return the findings in the format "github", "gitlab" or "sarif". SARIF has `remarks` for a summary."""
    if form == "github":
        return write_annotations(findings, summary)
    if form == "gitlab":
        return write_code_quality(findings)
    log, left_out = write_sarif(findings, problems, remarks)
    if left_out:
        tell("note", say_left_out(left_out))
    return [log]
