"""The options that every command on sources shares, and what they lead to."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import click

from cfgprob.cli.output import output_option, progress_bar, tell, warn
from cfgprob.cli.paths import USUAL_SOURCES, resolve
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
)


@dataclass
class Options:
    profiles: tuple[str, ...]
    output: str | None
    config: str | None
    encoding: str | None
    smoothing: float | None
    jobs: int | None
    no_cache: bool
    strict: bool

    @cached_property
    def configuration(self) -> Configuration:
        found = read_configuration(Path(self.config)) if self.config else find_configuration()
        return Configuration(sources=[USUAL_SOURCES]) if not found.root and os.path.isdir(USUAL_SOURCES) else found

    def open(self, paths: Sequence[str], profiled: bool = True) -> Project:
        if not paths and self.configuration.sources and not self.configuration.root:
            tell("note", f"no path is given, so the sources are {USUAL_SOURCES}")
        paths, profiles = resolve(paths, self.configuration), self.profiles if profiled else None
        return open_project(paths, profiles, self.configuration, encoding=self.encoding, smoothing=self.smoothing)

    @contextmanager
    def ask(self, project: Project, question: Question[Answer]) -> Iterator[tuple[Iterator[Answer], Run[Answer]]]:
        """The answers, under a progress bar that is gone after the last. Warnings follow on leaving."""

        def answers() -> Iterator[Answer]:
            with progress_bar(sum(file.size for file in project.files)) as run.progress:
                yield from run

        run = Run(project, question, self.jobs, cached=not self.no_cache)
        yield answers(), run
        warn(run.problems, self.strict)


def source_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the shared options to a command, which gets them as its first argument."""

    @wraps(function)
    def command(**values: Any) -> Any:
        collect_garbage_rarely()
        return function(Options(**{each.name: values.pop(each.name) for each in fields(Options)}), **values)

    for option in reversed(_OPTIONS):
        option(command)
    return command
