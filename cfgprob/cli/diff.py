from collections import Counter
from collections.abc import Iterable

import click
from msgspec.json import encode

from cfgprob.analysis.changes.comparing import Comparison, compare
from cfgprob.analysis.changes.outlines import RULE, Outline, Sketch
from cfgprob.analysis.changes.sides import Sides, base_evidence, choose_sides, find_gone, find_revision
from cfgprob.analysis.checks.rules import Setting, read_rules
from cfgprob.cli.findings import FORMATS, also_option, for_service, write_each
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, warn
from cfgprob.cli.paths import resolve
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.yaml_nodes import Value
from cfgprob.reports.changes import sum_up, write_markdown, write_text


@click.command("diff")
@click.argument("base")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option(*FORMATS)
@also_option
@click.option("--base-profile", multiple=True, metavar="FILE", help="The profile for BASE. May repeat.")
@click.option("--max-change", metavar="SHARE", help="Fail if a measured reach moves by more than this, such as 10%.")
@click.option("--estimates", is_flag=True, help="Judge an estimated change as a measured one.")
@source_options
def command(
    options: Options,
    base: str,
    paths: tuple[str, ...],
    form: str,
    also: list[tuple[str, str]],
    base_profile: tuple[str, ...],
    max_change: str | None,
    estimates: bool,
) -> int:
    """Which statements became more or less likely since the git revision BASE, and how likely the new code is.

    It compares the work tree, which it does not touch. Write `main...` for the commit at which this branch left main.
    A profile that cfgprob.yaml names is read for BASE as it was then; one given with --profile serves both sides.
    """
    configuration, setting = options.configuration, _read_setting(options, max_change, estimates)
    paths = tuple(resolve(paths, configuration))
    project, is_gate = options.open(paths), setting.level == "error" or setting.level_for("estimate") == "error"
    revision = find_revision(base, project)
    evidence = base_evidence(project, revision, base_profile, () if options.profiles else configuration.profiles)
    gone = find_gone(revision, paths or configuration.sources, configuration)
    sides = choose_sides(project, evidence, revision, gone, everything=is_gate)
    old, new, problems, broken = _outline(options, sides, base)
    warn(problems, options.strict)
    if is_gate:
        _require_measure(setting, old, new, broken)
    comparison = compare(old, new, setting, base, revision.commit, problems)
    write_each(lambda form: _show(comparison, form), form, options.output, also)
    return 0 if comparison.passed else 1


def _read_setting(options: Options, max_change: str | None, estimates: bool) -> Setting:
    rules = read_rules(options.configuration.rules)
    if max_change is not None:
        try:
            limit = Value("", 0, max_change).probability("--max-change").true
        except InputError as error:
            raise click.UsageError(error.problem.message) from None
        rules = rules.changed(RULE, level="error", limit=limit)
    if estimates:
        rules = rules.changed(RULE, estimates=rules.settings[RULE].level)
    return rules.settings[RULE]


def _outline(
    options: Options, sides: Sides, base: str
) -> tuple[list[Outline], list[Outline], list[Problem], list[str]]:
    """Both sides, their problems, and the files that have lost methods to a new problem."""
    outlines, problems = [], []
    for side in sides:
        with options.ask(side, Sketch()) as (files, run):
            outlines.append([method for file in files for method in file])
            problems.append(run.problems)
            run.problems = []
    (old, new), (before, now) = outlines, problems
    sources = {file.path for side in sides for file in side.files}  # a profile need not fit the past
    past = [Problem(f"{base}:{it.path}", it.line, it.message) for it in before if it.path in sources and it not in now]
    broken = Counter(each.path for each in now) - Counter(each.path for each in before)
    return old, new, [*past, *now], [path for path in broken if path in sources]


def _require_measure(setting: Setting, old: list[Outline], new: list[Outline], broken: list[str]) -> None:
    if broken:
        raise InputError(broken[0], None, "the gate has nothing to measure in what cannot be read: correct this file")
    if not (old and new):
        side = "the base" if new else "the work tree"
        raise InputError("", None, f"the gate has nothing to measure: {side} has no method there. Check the paths")
    if setting.estimates != "error" and not all(any(each.is_profiled for each in side) for side in (old, new)):
        cause = "no profile has figures for these sources on both sides"
        raise InputError("", None, f"the gate has nothing to measure: {cause}. Give --profile, or --estimates")


def _show(comparison: Comparison, form: str) -> Iterable[str | bytes]:
    if form == "text":
        return write_text(comparison)
    if form == "json":
        return [encode(comparison), b"\n"]
    if form == "markdown":
        return write_markdown(comparison)
    return for_service(form, comparison.findings, sum_up(comparison), comparison.problems)
