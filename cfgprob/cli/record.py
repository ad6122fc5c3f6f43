import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from cfgprob.cli.output import all_warnings_option, progress_bar, tell, warn, write
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.model import Profile
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.recording.running.commands import check_command, find_publishing
from cfgprob.profiles.recording.source.workspace import Workspace
from cfgprob.project.configuration import check_encoding, find_configuration
from cfgprob.project.discovery import find_files, read_patterns
from cfgprob.project.files import JavaFile
from cfgprob.wording import plural

_PATH = click.Path(path_type=Path)


@click.command("record", context_settings={"allow_interspersed_args": False})
@click.argument("words", nargs=-1, metavar="[--] COMMAND...")
@click.option("-o", "--output", metavar="FILE", help="Write the profile here.")
@click.option("--include", multiple=True, metavar="PATH", help="Count only the sources here. May repeat.")
@click.option("--exclude", multiple=True, metavar="PATTERN", help="Leave these files alone, as in .gitignore.")
@click.option("--skip", multiple=True, metavar="METHOD", help="Leave the method with this id alone. May repeat.")
@click.option("--tests", is_flag=True, help="Count test sources too.")
@click.option("--encoding", metavar="NAME", help="Of the Java files. By default it is detected.")
@click.option("--work", type=_PATH, metavar="DIR", help="Make the copy here and keep it, with what the command builds.")
@click.option("--counts", type=_PATH, multiple=True, metavar="PATH", help="Count files from elsewhere. May repeat.")
@all_warnings_option
def command(
    words: tuple[str, ...],
    output: str | None,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    skip: tuple[str, ...],
    tests: bool,
    encoding: str | None,
    work: Path | None,
    counts: tuple[Path, ...],
) -> int:
    """Run a command in a copy of the current folder that counts its branches, and write the profile.

    \b
        cfgprob record -o profile.yaml -- mvn test

    To build now and run elsewhere, keep the copy, and collect the counts later:

    \b
        cfgprob record --work ../counted -- mvn package
        java -Dcfgprob.counts=DIR -jar app.jar
        cfgprob record --work ../counted --counts DIR -o profile.yaml

    The exit status is the command's.
    """
    _check_call(words, output, work, counts)
    collect_garbage_rarely()
    if not words:
        assert work and output
        return _finish(Workspace(work), counts, output, None)
    project = Path(os.path.realpath("."))
    check_command(words)
    if goal := find_publishing(words):
        tell(
            "warning", f"`{goal}` publishes classes with counters in them: publish again from your own tree afterwards"
        )
    configuration = find_configuration()
    if encoding := encoding or configuration.encoding:
        check_encoding(encoding)
    rules = [read_patterns(Path.cwd(), exclude), read_patterns(configuration.root or project, configuration.exclude)]
    with _open_workspace(work, project) as workspace:
        files, problems = find_files(include or ["."], rules)
        around = find_files(["."])[0] if include or exclude or configuration.exclude else []
        paths = _relative(files, project), _relative(around, project)
        with progress_bar(sum(file.size for file in files)) as progress:
            counted, more = workspace.prepare(
                project, *paths, tests=tests, skipped=skip, encoding=encoding, progress=progress
            )
        warn(problems + more, strict=False)
        if not counted:
            remedy = "Run this in the project's top folder; test sources need --tests"
            raise InputError(str(project), None, f"nothing to count: there is no Java method here. {remedy}")
        status, problems = workspace.run(words, project)
        warn(problems, strict=False)
        if output:
            return _finish(workspace, counts, output, status)
        if not status:
            tell("note", f"built in {workspace.copy_of(project)}. Run it anywhere with -Dcfgprob.counts=DIR")
            tell("note", f"then collect: cfgprob record --work {work} --counts DIR -o profile.yaml")
        return status


def _check_call(words: tuple[str, ...], output: str | None, work: Path | None, counts: tuple[Path, ...]) -> None:
    if not words and not (work and output):
        raise click.UsageError("give a command to run, as in: cfgprob record -o profile.yaml -- mvn test")
    if not output and not work:
        raise click.UsageError("say where the profile goes, as in: cfgprob record -o profile.yaml -- mvn test")
    if words and counts:
        raise click.UsageError("--counts is for an earlier build, which a command would replace: leave one out")
    if output and output != "-":  # now, rather than after a long run
        above = next(each for each in Path(os.path.abspath(output)).parents if each.exists())
        writable = (os.path.exists(output) and not os.path.isfile(output)) or os.access(above, os.W_OK)
        if os.path.isdir(output) or output.endswith(".java") or not (above.is_dir() and writable):
            raise InputError(output, None, "a profile cannot be written here: choose another place")


@contextmanager
def _open_workspace(work: Path | None, project: Path) -> Iterator[Workspace]:
    if project in (Path(project.anchor), Path(os.path.realpath(Path.home()))):
        raise InputError(str(project), None, "all of this would be copied: run `record` in the project's top folder")
    workspace = Workspace(work or Path(tempfile.mkdtemp(prefix="cfgprob-")))
    workspace.clear(project)
    try:
        yield workspace
    finally:
        if not work:
            workspace.remove()


def _relative(files: list[JavaFile], project: Path) -> list[str]:
    if archived := next((file for file in files if file.member), None):
        raise InputError(archived.location, None, "is an archive, which cannot be built: unpack it")
    here = Path.cwd()
    return [os.path.relpath(file.location, here if file.location.startswith(str(here)) else project) for file in files]


def _finish(workspace: Workspace, counts: tuple[Path, ...], output: str, status: int | None) -> int:
    """`status` is None if no command was run."""
    profile, problems = workspace.collect(counts)
    warn(problems, strict=False)
    if not profile:
        tell("error", f"{_explain_silence(workspace, status)}. {output} is not written")
        return status or 2
    try:
        write([write_profile(profile)], output)
    except InputError as error:
        raise workspace.keep_counts(error) from None
    failed = f"the command failed with status {status}, but the counts so far are in" if status else "wrote"
    tell("note", f"{failed} {output}: {_summarise(profile)}")
    return status or 0


def _explain_silence(workspace: Workspace, status: int | None) -> str:
    if status is None:
        return "there are no counts for this build: run it with -Dcfgprob.counts=DIR, and give --counts DIR"
    if not status:
        return "the command ran no counted code: it must compile the sources and then run them, as `mvn test` does"
    if workspace.has_compiled():
        return f"the command failed with status {status} before any counted code ran"
    return (
        f"the copy did not compile: the command failed with status {status}. If it succeeds without `record`, leave "
        "out what the compiler names with --exclude FILE or --skip METHOD; --work DIR keeps the copy to look at"
    )


def _summarise(profile: Profile) -> str:
    ran = sum(method.calls != 0 for method in profile.methods)
    return f"{ran:,} of {plural(len(profile.methods), 'method')} ran"
