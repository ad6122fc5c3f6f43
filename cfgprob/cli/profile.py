"""`cfgprob profile` and its commands `init`, `import` and `check`. The fourth, `merge`, is in `merge.py`."""

import os

import click
import msgspec

from cfgprob.analysis.evidence.completeness import MeasureCompleteness, sum_up
from cfgprob.analysis.evidence.export import ExportProfile, join_methods
from cfgprob.cli import merge
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, tell, write
from cfgprob.cli.paths import PROFILE_ENDINGS
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import InputError, error_without_file
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.loading import load_report
from cfgprob.profiles.matching.starter import HEADER, write_starter
from cfgprob.reports.completeness import write_completeness
from cfgprob.wording import plural

_SOURCE_ENDINGS = (".java", ".jar", ".zip")


@click.group("profile")
def command() -> None:
    """Start, import, merge and check profiles."""


command.add_command(merge.command)


class _DraftProfile(Question[dict[str, str]]):
    """Asks for each method's part of a profile to fill in, as YAML text by the method's name."""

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
    with options.ask(options.open(paths, profiled=False), _DraftProfile()) as (files, _):
        methods: dict[str, str] = {}
        for file in files:
            methods.update(file)  # If two files declare the same method, the profile must still name it only once.
        write([HEADER, *methods.values()], options.output)


@command.command("import")
@click.argument("arguments", nargs=-1, metavar="REPORT... [PATH]...")
@source_options
def import_(options: Options, arguments: tuple[str, ...]) -> None:
    """Turn OpenClover, Cobertura or JaCoCo XML into a profile, which outlives edits to the sources.

    Each PATH holds the sources that the reports were made from. By default, those of cfgprob.yaml, or
    the build's main sources, or this folder.
    """
    paths, reports = _sort_arguments(options, arguments)
    if not reports:
        raise error_without_file("no report is given: write `cfgprob profile import REPORT.xml -o profile.yaml`")
    evidence = [load_report(path) for path in reports]
    output = options.output or ""
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in reports):
        raise InputError(output, None, "is the report itself: give the profile another name")
    project = options.open(paths, profiled=False)
    project.evidence = list(evidence)
    project.whole = True  # Whatever in a report matches no source is worth a warning.
    with options.ask(project, ExportProfile()) as (files, run):
        profile, duplicates = join_methods(files, output)
        run.problems += duplicates
        for problem in run.problems:
            if problem.path in reports and problem.line is None:  # The whole report is of some other project.
                raise InputError(problem.path, None, problem.message)
    if not profile.methods:
        message = "nothing here can be applied to these sources: no profile is written"
        raise InputError(", ".join(reports), None, message)

    origins = [f"Imported from {os.path.basename(each.report.path)}: {each.report.format.value}." for each in evidence]
    write([write_profile(profile, "\n".join(origins))], options.output)
    if output not in ("", "-"):
        formats = "; ".join(dict.fromkeys(each.report.format.value for each in evidence))
        tell("note", f"wrote {plural(len(profile.methods), 'method')} to {output} ({formats})")


@command.command("check")
@click.argument("arguments", nargs=-1, metavar="[PROFILE]... [PATH]...")
@format_option("text", "json")
@source_options
def check(options: Options, arguments: tuple[str, ...], form: str) -> None:
    """Say how much of the code profiles and reports cover, and what in them has gone stale.

    The exit status is 1 if anything is stale, or if they say nothing of this code.
    """
    paths, options.profiles = _sort_arguments(options, arguments)
    profiles = options.profiles or options.configuration.profiles
    if not profiles:
        raise error_without_file("no profile to check: name one, or list `profiles` in cfgprob.yaml")
    with options.ask(options.open(paths), MeasureCompleteness()) as (files, run):
        completeness = sum_up(files, run.problems, profiles)
        if form == "json":
            write([msgspec.json.encode(completeness), b"\n"], options.output)
        else:
            write(write_completeness(completeness), options.output)
        # The problems in the profiles are part of the result, so they are not shown as warnings too.
        run.problems = [each for each in run.problems if each.path not in profiles]
    if completeness.stale or completeness.says_nothing:
        raise click.exceptions.Exit(2 if options.strict else 1)


def _sort_arguments(options: Options, arguments: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Tell sources from profiles and reports, and return the two groups. Those of --profile join the second."""
    profiles = [each for each in arguments if _is_profile_or_report(each)]
    paths = tuple(each for each in arguments if each not in profiles)
    if not paths and not options.configuration.sources:
        paths = (".",)
    return paths, (*profiles, *options.profiles)


def _is_profile_or_report(path: str) -> bool:
    if os.path.isdir(path):
        return False
    if path.lower().endswith(PROFILE_ENDINGS):
        return True
    # It may have any name, or be a pipe. A path that does not exist is more likely a mistyped folder of sources.
    return os.path.exists(path) and not path.lower().endswith(_SOURCE_ENDINGS)
