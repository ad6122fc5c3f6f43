from collections.abc import Iterable

import click
from msgspec.json import encode

from cfgprob.analysis.checks.baseline import read_baseline, write_baseline
from cfgprob.analysis.checks.checking import Check
from cfgprob.analysis.checks.findings import Verdict
from cfgprob.analysis.checks.rules import OFF, Rules, read_rules
from cfgprob.analysis.checks.verdict import NEVER_ACCEPTED, Inputs, find_faults, reach_verdict
from cfgprob.cli.findings import FORMATS, also_option, for_service, write_each
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, tell, warn
from cfgprob.cli.paths import how_to_measure
from cfgprob.profiles.format.saving import save
from cfgprob.profiles.loading import load_report
from cfgprob.reports.findings.markdown import write_markdown
from cfgprob.reports.findings.text import sum_up, write_text
from cfgprob.wording import plural


@click.command("check")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option(*FORMATS)
@also_option
@click.option("--coverage", multiple=True, metavar="REPORT", help="What the tests ran, as JaCoCo XML. May repeat.")
@click.option("--baseline", metavar="FILE", help="Leave out the findings that this file lists.")
@click.option("--update-baseline", is_flag=True, help="Accept today's findings: write them to the baseline.")
@source_options
def command(
    options: Options,
    paths: tuple[str, ...],
    form: str,
    also: list[tuple[str, str]],
    coverage: tuple[str, ...],
    baseline: str | None,
    update_baseline: bool,
) -> int:
    """Check expectations and rules. The status is 1 if there is a finding at error level.

    An expectation is a comment such as `// cfgprob: reach < 1%`, and `// cfgprob: ignore RULE` suppresses a finding.
    The rules, with their levels and thresholds under `rules` in cfgprob.yaml, are expectation, untested,
    weighted-coverage, likely-throw, likely-null, unreachable and stale-profile.
    """
    configuration = options.configuration
    rules, baseline = read_rules(configuration.rules), baseline or configuration.baseline
    if update_baseline and not baseline:
        raise click.UsageError(
            "name the file too: add `baseline: cfgprob-baseline.json` to cfgprob.yaml, or --baseline"
        )
    accepted = read_baseline(baseline) if baseline and not update_baseline else None
    inputs = Inputs(options.profiles or configuration.profiles, coverage or configuration.coverage, not paths)
    reports = [load_report(path) for path in inputs.reports]
    with options.ask(options.open(paths), Check(rules, reports)) as (answers, run):
        files = list(answers)
        if faults := find_faults(files, rules, inputs):
            warn([each for each in run.problems if each.path not in inputs.profiles], strict=False)
            warn(faults, strict=True)
        verdict = reach_verdict(files, run.problems, rules, inputs, accepted)
        if options.strict:
            warn(list(dict.fromkeys([*run.problems, *(each for file in files for each in file.misfits)])), True)
        run.problems = verdict.problems
    if update_baseline and baseline:
        findings = [each for each in verdict.findings if each.rule != NEVER_ACCEPTED]
        save(baseline, write_baseline(findings))
        tell("note", f"{baseline} now accepts {plural(len(findings), 'finding')}")
        return 0
    write_each(lambda form: _show(verdict, form), form, options.output, also)
    if not inputs.profiles:
        _tell_idle_rules(rules, bool(inputs.reports))
    return 0 if verdict.passed else 1


def _tell_idle_rules(rules: Rules, has_coverage: bool) -> None:
    """So that a pass is not taken for more than it is."""
    names = ["untested"] * has_coverage + ["likely-throw", "likely-null"]
    if idle := [name for name in names if rules.is_on(name) and rules.settings[name].estimates == OFF]:
        tell("note", f"not judged without a profile: {', '.join(idle)}. To measure: {how_to_measure(False)}")


def _show(verdict: Verdict, form: str) -> Iterable[str | bytes]:
    if form == "text":
        return write_text(verdict)
    if form == "json":
        return [encode(verdict), b"\n"]
    if form == "markdown":
        return write_markdown(verdict)
    return for_service(form, verdict.findings, sum_up(verdict), verdict.problems)
