"""`cfgprob diff`: analyses a git revision and the work tree, and has `analysis/changes` compare them.

The comparison is a *gate* if a change can fail the build. A gate that has nothing to measure must not seem to pass,
so it ends with status 2.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import click
from msgspec.json import encode
from msgspec.structs import replace

from cfgprob.analysis.changes.comparing import Comparison, compare
from cfgprob.analysis.changes.outlines import RULE, MethodOutline, OutlineMethods
from cfgprob.analysis.changes.sides import base_evidence, choose_sides, find_absent, find_revision
from cfgprob.analysis.checks.rules import Setting, read_rules
from cfgprob.cli.findings import FORMATS, also_option, for_service, write_each
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, warn
from cfgprob.cli.paths import resolve
from cfgprob.frontends.problems import InputError, Problem, error_without_file
from cfgprob.profiles.format.yaml_nodes import Value
from cfgprob.project.project import Project
from cfgprob.reports.changes import sum_up, write_markdown, write_text


class _Analysed(NamedTuple):
    """One side of the comparison, after its analysis."""

    methods: list[MethodOutline]
    problems: list[Problem]  # in its sources and in its profiles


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
    configuration = options.configuration
    setting = _read_setting(options, max_change, estimates)
    is_gate = "error" in (setting.level, setting.severity_for("estimate"))
    paths = tuple(resolve(paths, configuration))
    project = options.open(paths)

    revision = find_revision(base, project)
    configured_profiles = () if options.profiles else configuration.profiles
    evidence = base_evidence(project, revision, base_profile, configured_profiles)
    absent = find_absent(revision, paths or configuration.sources, configuration)
    # A gate analyses the unedited files too, or it could not tell whether the profiles fit any of the sources.
    sides = choose_sides(project, evidence, revision, absent, everything=is_gate)
    old = _analyse(options, sides.base)
    new = _analyse(options, sides.work_tree)

    source_paths = {file.path for file in (*sides.base.files, *sides.work_tree.files)}
    problems = [*_problems_of_base(old, new, source_paths, base), *new.problems]
    warn(problems, options.strict)
    if is_gate:
        _require_something_to_measure(setting, old, new, source_paths)
    comparison = compare(old.methods, new.methods, setting, base, revision.commit, problems)
    write_each(lambda each: _show(comparison, each), form, options.output, also)
    return 0 if comparison.passed else 1


def _read_setting(options: Options, max_change: str | None, estimates: bool) -> Setting:
    """Return the setting of the rule `changed-reach`: that of cfgprob.yaml, as changed by the command's options."""
    setting = read_rules(options.configuration.rules).settings[RULE]
    if max_change is not None:
        try:
            limit = Value("", 0, max_change).probability("--max-change").true  # It is written as in the YAML.
        except InputError as error:
            raise click.UsageError(error.problem.message) from None
        setting = replace(setting, level="error", limit=limit)
    if estimates:
        setting = replace(setting, estimates=setting.level)
    return setting


def _analyse(options: Options, side: Project) -> _Analysed:
    with options.ask(side, OutlineMethods()) as (files, run):
        methods = [method for file in files for method in file]
        analysed = _Analysed(methods, run.problems)
        run.problems = []  # The caller warns, once it has the problems of both sides.
    return analysed


def _problems_of_base(old: _Analysed, new: _Analysed, source_paths: set[str], base: str) -> list[Problem]:
    """Return the problems that only the base's sources have. Those of a profile are left out: it need not fit them."""
    return [
        Problem(f"{base}:{problem.path}", problem.line, problem.message)
        for problem in old.problems
        if problem.path in source_paths and problem not in new.problems
    ]


def _require_something_to_measure(setting: Setting, old: _Analysed, new: _Analysed, source_paths: set[str]) -> None:
    """Raise an error if the gate would pass only because it cannot see the changes."""
    added_problems = Counter(each.path for each in new.problems) - Counter(each.path for each in old.problems)
    for path in added_problems:
        if path in source_paths:  # A method with a new syntax error has no numbers, and would count as removed.
            raise InputError(path, None, "the gate has nothing to measure in what cannot be read: correct this file")
    if not old.methods or not new.methods:
        side = "the base" if new.methods else "the work tree"
        raise error_without_file(f"the gate has nothing to measure: {side} has no method there. Check the paths")
    are_both_profiled = _is_profiled(old) and _is_profiled(new)
    if setting.estimates != "error" and not are_both_profiled:
        cause = "no profile has figures for these sources on both sides"
        raise error_without_file(f"the gate has nothing to measure: {cause}. Give --profile, or --estimates")


def _is_profiled(side: _Analysed) -> bool:
    return any(method.is_profiled for method in side.methods)


def _show(comparison: Comparison, form: str) -> Iterable[str | bytes]:
    if form == "text":
        return write_text(comparison)
    if form == "json":
        return [encode(comparison), b"\n"]
    if form == "markdown":
        return write_markdown(comparison)
    return for_service(form, comparison.findings, sum_up(comparison), comparison.problems)
