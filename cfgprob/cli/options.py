"""The options that all commands on Java sources share, and the two steps that all those commands take.

A command is decorated with `source_options`, and then gets an `Options` as its first argument:

    project = options.open(paths)                           # finds the files and reads the profiles
    with options.ask(project, question) as (answers, run):  # analyses the files as `answers` is read
        write(report(answers), options.output)
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import click

from cfgprob.cli.output import all_warnings_option, output_option, progress_bar, tell, warn
from cfgprob.cli.paths import expand_reports, name_some, resolve
from cfgprob.engine.question import Answer, Question
from cfgprob.engine.runner import Run
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.project.configuration import Configuration, find_configuration, read_configuration
from cfgprob.project.project import Project, open_project

_OPTIONS = (
    click.option("--profile", "profiles", multiple=True, metavar="FILE", help="A profile or report. May repeat."),
    output_option,
    click.option("--config", metavar="FILE", help="Use this instead of the nearest cfgprob.yaml."),
    click.option("--encoding", metavar="NAME", help="Of the Java files. By default it is detected."),
    click.option("--smoothing", type=float, metavar="N", help="Add N imagined runs of the estimate to all counts."),
    click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Processes. By default, as many as pay."),
    click.option("--no-cache", is_flag=True, help="Neither read nor write the cache."),
    click.option("--strict", is_flag=True, help="Make any warning an error, with status 2."),
    all_warnings_option,
)


@dataclass
class Options:
    """The values of the shared options. One that was not given is None, empty or false."""

    profiles: tuple[str, ...]  # the paths after --profile, which take the place of the configured ones
    output: str | None  # the path after -o; None and "-" both mean standard output
    config: str | None  # the path after --config
    encoding: str | None  # of the Java files
    smoothing: float | None  # how many imagined runs are added to all counts
    jobs: int | None  # the number of processes
    no_cache: bool
    strict: bool  # a warning ends the command with status 2

    def __post_init__(self) -> None:
        self.profiles = tuple(expand_reports(self.profiles))

    @cached_property
    def configuration(self) -> Configuration:
        """The settings of cfgprob.yaml. Without such a file, the sources are those of the build around this folder."""
        return read_configuration(Path(self.config)) if self.config else find_configuration()

    def open(self, paths: Sequence[str], profiled: bool = True) -> Project:
        """Return the project at these paths, or at the configured ones. Unless `profiled`, no profile is read."""
        configuration = self.configuration
        if not paths and not configuration.root and configuration.sources:
            tell("note", f"no path is given, so the sources are {name_some(configuration.sources)}")
        sources = resolve(paths, configuration)
        profiles = self.profiles if profiled else None
        return open_project(sources, profiles, configuration, encoding=self.encoding, smoothing=self.smoothing)

    @contextmanager
    def ask(self, project: Project, question: Question[Answer]) -> Iterator[tuple[Iterator[Answer], Run[Answer]]]:
        """Give a `with` block the answer for each file, and the run that makes them.

        A progress bar is shown until the last answer has been read. When the block ends, `run.problems` are shown as
        warnings, so the block may first add to them or take some away.
        """

        def answers() -> Iterator[Answer]:
            with progress_bar(sum(file.size for file in project.files)) as run.progress:
                yield from run

        run = Run(project, question, self.jobs, cached=not self.no_cache)
        yield answers(), run
        warn(run.problems, self.strict)


def source_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the shared options to a command, which gets them as an `Options` in its first argument."""

    @wraps(function)
    def command(**values: Any) -> Any:
        collect_garbage_rarely()
        shared = {each.name: values.pop(each.name) for each in fields(Options)}
        return function(Options(**shared), **values)

    for option in reversed(_OPTIONS):  # Like stacked decorators, they are applied from the last to the first.
        option(command)
    return command
