"""The work folder of one recording with the agent, and the steps that `cfgprob record` takes with it.

Every JVM reads the variable JAVA_TOOL_OPTIONS, however it is started. So the agent reaches the JVMs that a build forks,
whatever their own options are, and comes before any other agent that they have.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from msgspec import DecodeError, Struct
from msgspec.json import decode, encode

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.recording.agent.sources import ChosenSources
from cfgprob.profiles.recording.agent.totals import Totals
from cfgprob.profiles.recording.choice import Choice
from cfgprob.profiles.recording.running.commands import run_command, run_in_place
from cfgprob.profiles.recording.running.copying import copy_project
from cfgprob.profiles.recording.running.work_folder import AGENT_MARK, WorkFolder

# The sources are unchanged, so a build cache would have the results of the tests, and the build would not run them.
_WITHOUT_BUILD_CACHES = {
    "GRADLE_OPTS": "-Dorg.gradle.caching=false",
    "MAVEN_OPTS": "-Dmaven.build.cache.enabled=false",
}


class _Saved(Struct):
    """What collecting needs to know, which may happen in a later run."""

    project: str  # absolute
    is_copied: bool
    choice: Choice


class AgentWorkspace(WorkFolder):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, AGENT_MARK)
        self.source_list = self.folder / "counted.txt"

    def prepare(self, project: Path, choice: Choice, *, is_copied: bool) -> tuple[int, list[Problem]]:
        """List the sources for the agent, after copying the project if that is asked for. Return how many there are."""
        problems = copy_project(project, self.copy_of(project), self.folder) if is_copied else []
        self.mark.write_bytes(encode(_Saved(str(project), is_copied, choice)))
        sources = self.read_sources()
        self.source_list.write_text("".join(f"{name}\n" for name in sources.source_names.values()), "utf-8")
        return len(sources.source_names), problems + sources.problems

    def run(self, command: Sequence[str], jar: Path) -> int:
        """Run the user's command, and return its exit status."""
        if "=" in str(jar):
            raise InputError(
                str(jar), None, "Java takes no agent from a path with `=` in it: install cfgprob elsewhere"
            )
        agent = _quote(f"-javaagent:{jar}=counts={self.counts},sources={self.source_list}")
        variables = {"JAVA_TOOL_OPTIONS": _join(agent, os.environ.get("JAVA_TOOL_OPTIONS"))}
        variables |= {name: _join(os.environ.get(name), switch) for name, switch in _WITHOUT_BUILD_CACHES.items()}
        saved = self._load()
        if not saved.is_copied:
            return run_in_place(command, variables)
        project = Path(saved.project)
        return run_command(command, project, self.copy_of(project), variables)

    def read_sources(self) -> ChosenSources:
        """Read them as they are now. A build may have run a formatter over them before it compiled them."""
        saved = self._load()
        project = Path(saved.project)
        return ChosenSources(
            self.copy_of(project) if saved.is_copied else project, saved.choice, is_copy=saved.is_copied
        )

    def add_up(self, sources: ChosenSources, more: Sequence[Path] = ()) -> Totals:
        """Return the totals of the folder's own count files and of `more`."""
        totals = Totals(sources, [*more, self.counts] if self.counts.exists() else more)
        if self._load().is_copied and not more:  # The command has compiled all that is there.
            totals.add_compiled(sources.root)
        return totals

    def _load(self) -> _Saved:
        try:
            return decode(self.mark.read_bytes(), type=_Saved)
        except DecodeError:
            raise InputError(
                str(self.mark), None, "is damaged, or its recording was interrupted: record again"
            ) from None


def _quote(option: str) -> str:
    """The JVM splits the variable at spaces, except between quotes. It knows no backslash."""
    if not any(letter.isspace() or letter in "'\"" for letter in option):
        return option
    return '"' + option.replace('"', '"\'"\'"') + '"'


def _join(*options: str | None) -> str:
    return " ".join(filter(None, options))
