import os

import click
import msgspec

from cfgprob.analysis.evidence.completeness import MeasureCompleteness, sum_up
from cfgprob.analysis.evidence.export import Export, join_methods
from cfgprob.cli import merge
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, tell, write
from cfgprob.cli.paths import PROFILE_ENDINGS
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.runner import Question
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.loading import load_report
from cfgprob.profiles.matching.starter import HEADER, write_starter
from cfgprob.reports.completeness import write_completeness
from cfgprob.wording import plural

_SOURCES = (".java", ".jar", ".zip")


@click.group("profile")
def command() -> None:
    """Start, import, merge and check profiles."""


command.add_command(merge.command)


class _Start(Question[dict[str, str]]):
    def answer(self, files: list[SolvedFile]) -> list[dict[str, str]]:
        return [write_starter(file.flows) for file in files]


@command.command("init")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@click.option("--force", is_flag=True, help="Replace the output file if it exists.")
@source_options
def init(options: Options, paths: tuple[str, ...], force: bool) -> None:
    """Write a profile to fill in, with every branch under these paths."""
    if options.output and os.path.isfile(options.output) and not force:
        raise InputError(options.output, None, "exists already: choose another name, or add --force to replace it")
    with options.ask(options.open(paths, profiled=False), _Start()) as (files, _):
        methods = {name: text for file in files for name, text in file.items()}
        write([HEADER, *methods.values()], options.output)


@command.command("import")
@click.argument("arguments", nargs=-1, metavar="REPORT... [PATH]...")
@source_options
def import_(options: Options, arguments: tuple[str, ...]) -> None:
    """Turn OpenClover, Cobertura or JaCoCo XML into a profile, which outlives edits to the sources.

    Each PATH holds the sources that the reports were made from. By default, those of cfgprob.yaml, or
    src/main/java, or this folder.
    """
    paths, reports = _sort_arguments(options, arguments)
    if not reports:
        raise InputError("", None, "no report is given: write `cfgprob profile import REPORT.xml -o profile.yaml`")
    evidence = [load_report(path) for path in reports]
    output = options.output or ""
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in reports):
        raise InputError(output, None, "is the report itself: give the profile another name")
    project = options.open(paths, profiled=False)
    project.evidence, project.whole = list(evidence), True
    with options.ask(project, Export()) as (files, run):
        profile, doubled = join_methods(files, output)
        run.problems += doubled
        if foreign := next((each for each in run.problems if each.path in reports and each.line is None), None):
            raise InputError(foreign.path, None, foreign.message)
    if not profile.methods:
        raise InputError(
            ", ".join(reports), None, "nothing here can be applied to these sources: no profile is written"
        )
    origins = [f"Imported from {os.path.basename(each.report.path)}: {each.report.format.value}." for each in evidence]
    write([write_profile(profile, "\n".join(origins))], options.output)
    if output not in ("", "-"):
        kinds = "; ".join(dict.fromkeys(each.report.format.value for each in evidence))
        tell("note", f"wrote {plural(len(profile.methods), 'method')} to {output} ({kinds})")


@command.command("check")
@click.argument("arguments", nargs=-1, metavar="[PROFILE]... [PATH]...")
@format_option("text", "json")
@source_options
def check(options: Options, arguments: tuple[str, ...], form: str) -> None:
    """Say how much of the code profiles and reports cover, and what in them has gone stale.

    The exit status is 1 if anything is stale, or if they say nothing of this code.
    """
    paths, options.profiles = _sort_arguments(options, arguments)
    if not (profiles := options.profiles or options.configuration.profiles):
        raise InputError("", None, "no profile to check: name one, or list `profiles` in cfgprob.yaml")
    with options.ask(options.open(paths), MeasureCompleteness()) as (files, run):
        cover = sum_up(files, run.problems, profiles)
        write([msgspec.json.encode(cover), b"\n"] if form == "json" else write_completeness(cover), options.output)
        run.problems = [each for each in run.problems if each.path not in profiles]
    if cover.stale or cover.says_nothing:
        raise click.exceptions.Exit(2 if options.strict else 1)


def _sort_arguments(options: Options, arguments: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The sources, and the profiles with those of --profile."""
    profiles = [
        each
        for each in arguments
        if not os.path.isdir(each)
        and (each.lower().endswith(PROFILE_ENDINGS) or (os.path.exists(each) and not each.lower().endswith(_SOURCES)))
    ]
    paths = tuple(each for each in arguments if each not in profiles)
    return paths or (() if options.configuration.sources else (".",)), (*profiles, *options.profiles)
