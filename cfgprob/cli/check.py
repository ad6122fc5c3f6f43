"""`cfgprob check`: applies the rules of `analysis/checks`, and turns their verdict into an exit status."""

from collections import Counter
from collections.abc import Iterable

import click
from msgspec.json import encode

from cfgprob.analysis.checks.baseline import Identity, read_baseline, write_baseline
from cfgprob.analysis.checks.checking import CheckFiles
from cfgprob.analysis.checks.findings import Verdict
from cfgprob.analysis.checks.rules import Rules, read_rules
from cfgprob.analysis.checks.verdict import (
    NEVER_ACCEPTED,
    Inputs,
    find_faults,
    find_idle_gates,
    misfits_of,
    reach_verdict,
)
from cfgprob.cli.findings import FORMATS, also_option, for_service, write_each
from cfgprob.cli.modules import inputs_of_module, open_module
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, tell, wants_all_warnings, warn
from cfgprob.cli.paths import expand_reports, how_to_measure
from cfgprob.profiles.format.saving import save
from cfgprob.profiles.loading import load_report
from cfgprob.project.project import Project
from cfgprob.reports.findings.markdown import write_markdown
from cfgprob.reports.findings.text import sum_up, write_text
from cfgprob.wording import plural

_FORMATS_FOR_PROGRAMS = ("json", "sarif", "gitlab")


@click.command("check")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option(*FORMATS)
@also_option
@click.option("--coverage", multiple=True, metavar="REPORT", help="What the tests ran, as JaCoCo XML. May repeat.")
@click.option("--module", metavar="FOLDER", help="Check only the module with these sources, as far as it can be.")
@click.option("--baseline", metavar="FILE", help="Leave out the findings that this file lists.")
@click.option("--update-baseline", is_flag=True, help="Accept today's findings: write them to the baseline.")
@source_options
def command(
    options: Options,
    paths: tuple[str, ...],
    form: str,
    also: list[tuple[str, str]],
    coverage: tuple[str, ...],
    module: str | None,
    baseline: str | None,
    update_baseline: bool,
) -> int:
    """Check expectations and rules. The status is 1 if there is a finding at error level.

    An expectation is a comment such as `// cfgprob: reach < 1%`, and `// cfgprob: ignore RULE` suppresses a finding.
    The rules, with their levels and thresholds under `rules` in cfgprob.yaml, are expectation, untested,
    weighted-coverage, likely-throw, likely-null, unreachable and stale-profile.
    """
    configuration = options.configuration
    rules = read_rules(configuration.rules)
    baseline = baseline or configuration.baseline
    reports = expand_reports(coverage) or configuration.coverage
    profiles = options.profiles or configuration.profiles
    inputs = Inputs(profiles, reports, whole=not paths, advice=how_to_measure(bool(profiles)))
    if module and (paths or update_baseline):
        raise click.UsageError("--module goes with neither a PATH nor --update-baseline: leave one of them out")
    project = open_module(options, module) if module else options.open(paths)
    if not project:
        return 0
    if module:
        inputs = inputs_of_module(inputs)

    if update_baseline:
        if not baseline:
            remedy = "add `baseline: cfgprob-baseline.json` to cfgprob.yaml, or --baseline"
            raise click.UsageError(f"name the file too: {remedy}")
        _save_baseline(baseline, _judge(options, project, rules, inputs, accepted=None))
        return 0

    accepted = read_baseline(baseline) if baseline else None
    verdict = _judge(options, project, rules, inputs, accepted)
    write_each(lambda each: _show(verdict, each), form, options.output, also)
    if form in _FORMATS_FOR_PROGRAMS:  # Nobody reads those, and GitLab's has no place for anything but findings.
        for each in verdict.unjudged:
            tell("note", each.message)
    return 0 if verdict.passed else 1


def _judge(
    options: Options, project: Project, rules: Rules, inputs: Inputs, accepted: Counter[Identity] | None
) -> Verdict:
    """Check the sources and return the verdict. If there can be none, say why and end the command."""
    reports = [load_report(path) for path in inputs.reports]
    with options.ask(project, CheckFiles(rules, reports)) as (answers, run):
        files = list(answers)
        if faults := find_faults(files, rules, inputs):
            # A warning about a source, such as a syntax error, may explain the faults.
            warn([each for each in run.problems if each.path not in inputs.profiles], strict=False)
            warn(faults, strict=True)
        for gate in find_idle_gates(files, rules, inputs).values():  # In one module, these are no faults.
            tell("note", f"not judged in this module: {gate.message}")
        verdict = reach_verdict(files, run.problems, rules, inputs, accepted)
        if options.strict:  # Even a problem that has become a finding ends the command.
            warn(list(dict.fromkeys([*run.problems, *misfits_of(files)])), strict=True)
        run.problems = verdict.problems  # What has become a finding is not shown as a warning too.
    return verdict


def _save_baseline(path: str, verdict: Verdict) -> None:
    findings = [each for each in verdict.findings if each.rule != NEVER_ACCEPTED]
    save(path, write_baseline(findings))
    tell("note", f"{path} now accepts {plural(len(findings), 'finding')}")


def _show(verdict: Verdict, form: str) -> Iterable[str | bytes]:
    if form == "text":
        return write_text(verdict, wants_all_warnings())
    if form == "json":
        return [encode(verdict), b"\n"]
    if form == "markdown":
        return write_markdown(verdict)
    notes = [each.message for each in verdict.unjudged]
    return for_service(form, verdict.findings, sum_up(verdict), verdict.problems, notes)
