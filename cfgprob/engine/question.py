"""`Question`, the base class of every analysis that runs over a whole project.

A *solved file* (`SolvedFile`, of `pipeline.py`) has the graphs of one Java file's methods, with the reach and visits of
every vertex. It is large, and holds a syntax tree that cannot be sent between processes. So a question boils each file
down to an *answer*, in the process that solved it, and only the answer is kept. This question counts methods:

    class CountMethods(Question[int]):
        def answer(self, files):
            return [len(file.methods) for file in files]

    total = sum(Run(project, CountMethods()))
"""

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
    """An analysis that `Run` applies to every file. Subclasses implement `answer`.

    Questions and answers are sent between processes, so both must be picklable.
    """

    def needs_detail(self, method: str) -> bool:
        """Tell whether the method with this id needs a detailed graph, as `frontends/flow.py` describes it."""
        return False

    def answer(self, files: list[SolvedFile]) -> list[Answer]:
        """Return one answer for each file. Files come in batches, so that the solver can take many in one call."""
        raise NotImplementedError

    def answer_type(self) -> Any:
        """Return the type of the answers, as msgspec needs it to read them from the cache, or None to cache nothing.

        A cached answer may depend on nothing but the solved file and the attributes of this question.
        """
        return None


class Outcome(Struct, Generic[Answer]):
    """All that is kept of one file. Workers send these back, and the cache stores them."""

    answers: list[Answer]  # one answer, or none if the file could not be read
    methods: int  # how many methods were solved
    problems: list[Problem]
    tallies: list[Tally]  # for each piece of evidence, which of its entries the file used
    # To learn which `catch` takes a `CartException`, the analysis reads CartException.java. If that file changes, a
    # cached answer is out of date. So each name that was looked up, without `.java`, is kept with its `Project.digest`.
    consulted: dict[str, bytes]


def unreadable_outcome(error: InputError) -> Outcome[Any]:
    """Return the outcome of a file that could not be read."""
    return Outcome(answers=[], methods=0, problems=[error.problem], tallies=[], consulted={})


def answer_batch(project: Project, question: Question[Answer], files: Sequence[JavaFile]) -> list[Outcome[Answer]]:
    """Read, solve and answer some files. Return an outcome for each, in the same order."""
    outcomes: dict[int, Outcome[Answer]] = {}  # by position in `files`, like `sources`
    sources = {}
    for position, file in enumerate(files):
        try:
            sources[position] = file.read(project.encoding)
        except InputError as error:
            outcomes[position] = unreadable_outcome(error)
    solved_files = solve_sources(project, list(sources.values()), question.needs_detail)
    answers = question.answer(solved_files) if solved_files else []
    for position, solved, answer in zip(sources, solved_files, answers, strict=True):
        looked_up = sorted(solved.flows.catching.consulted)
        consulted = {type_name: project.digest(type_name) for type_name in looked_up}
        outcomes[position] = Outcome([answer], len(solved.methods), solved.problems, solved.tallies, consulted)
    return [outcomes[position] for position in range(len(files))]
