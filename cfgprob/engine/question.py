"""What can be asked of every file of a project, and what is kept of each file afterwards."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from msgspec import Struct

from cfgprob.engine.pipeline import SolvedFile, solve_sources
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.matching.facts import Tally
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

Answer = TypeVar("Answer")


class Question(Generic[Answer]):
    """It and its answers are pickled."""

    def needs_detail(self, method: str) -> bool:
        """Whether the method with this id needs a detailed graph."""
        return False

    def answer(self, files: list[SolvedFile]) -> list[Answer]:
        """One for each file. They come in batches, so that the solver can take many methods in one call."""
        raise NotImplementedError

    def answer_type(self) -> Any:
        """To have answers cached, their type for msgspec. They may then depend on nothing but the file and `vars`."""
        return None


class Outcome(Struct, Generic[Answer]):
    answers: list[Answer]  # one, or none if the file could not be read
    methods: int
    problems: list[Problem]
    tallies: list[Tally]
    consulted: dict[str, bytes]  # `Project.digest` of each name that was looked up among the other files


def unread(error: InputError) -> Outcome[Any]:
    return Outcome([], 0, [error.problem], [], {})


def answer_batch(project: Project, question: Question[Answer], files: Sequence[JavaFile]) -> list[Outcome[Answer]]:
    sources, failed = [], {}
    for number, file in enumerate(files):
        try:
            sources.append(file.read(project.encoding))
        except InputError as error:
            failed[number] = unread(error)
    solved = solve_sources(project, sources, question.needs_detail)
    outcomes = (
        Outcome([answer], len(file.methods), file.problems, file.tallies, _consulted(project, file))
        for file, answer in zip(solved, question.answer(solved), strict=True)
    )
    return [failed.get(number) or next(outcomes) for number in range(len(files))]


def _consulted(project: Project, file: SolvedFile) -> dict[str, bytes]:
    return {stem: project.digest(stem) for stem in sorted(file.flows.catching.consulted)}
