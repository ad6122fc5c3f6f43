"""Asks one question of every file of a project, in batches, over several processes, and streams the answers."""

import gc
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from msgspec import Struct

from cfgprob.analysis.files import JavaFile
from cfgprob.analysis.pipeline import SolvedFile, solve_sources
from cfgprob.analysis.project import Project
from frontends.problems import InputError, Problem
from profiles.facts import Tally

Answer = TypeVar("Answer")
BATCH_BYTES = 400_000  # enough to hide the solver's cost per call, and little to hold in memory
BYTES_PER_PROCESS = 1_000_000  # less than this does not repay starting one


class Question(Generic[Answer]):
    """It and its answers are pickled."""

    def needs_detail(self, method: str) -> bool:
        """Whether the method with this id needs a detailed graph."""
        return False

    def answer(self, files: list[SolvedFile]) -> list[Answer]:
        """One for each file. They come in batches, so that the solver can take many methods in one call."""
        raise NotImplementedError


class Outcome(Struct):
    """All that is kept of one file."""

    answers: list[Any]  # one, or none if it could not be read
    methods: int
    problems: list[Problem]
    tallies: list[Tally]


class Run(Generic[Answer]):
    """Yields the answers in the order of the files. `problems` is complete after the last."""

    def __init__(self, project: Project, question: Question[Answer], jobs: int | None = 1) -> None:
        """With `jobs` None, as many processes as pay."""
        self.project, self.question = project, question
        self.progress: Callable[[int], object] = lambda _: None  # told how many more bytes are done
        self._jobs = jobs or max(min(_usable_cores(), sum(each.size for each in project.files) // BYTES_PER_PROCESS), 1)
        self.problems = list(project.problems)

    def __iter__(self) -> Iterator[Answer]:
        methods, tallies, batches = 0, [], list(_split(self.project.files))
        for batch, outcomes in zip(batches, self._work(batches), strict=True):
            self.progress(sum(file.size for file in batch))
            for outcome in outcomes:
                methods += outcome.methods
                self.problems += outcome.problems
                tallies += [outcome.tallies] if outcome.tallies else []
                yield from outcome.answers
        if not methods:
            cause = f"no method could be read. {self.problems[0]}" if self.problems else "no method there has a body"
            raise InputError("", None, f"nothing to analyse: {cause}")
        for number, evidence in enumerate(self.project.evidence):
            self.problems += evidence.review([each[number] for each in tallies], self.project.whole)

    def _work(self, batches: list[Sequence[JavaFile]]) -> Iterator[list[Outcome]]:
        jobs = min(self._jobs, len(batches))
        if jobs < 2:
            yield from (answer_batch(self.project, self.question, batch) for batch in batches)
            return
        from concurrent.futures import Future, ProcessPoolExecutor

        pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(self.project, self.question))
        try:
            waiting: deque[Future[list[Outcome]]] = deque()
            for batch in batches:
                waiting.append(pool.submit(_answer_in_worker, batch))
                if len(waiting) > 4 * jobs:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def answer_batch(project: Project, question: Question[Any], files: Sequence[JavaFile]) -> list[Outcome]:
    sources, unread = [], {}
    for file in files:
        try:
            sources.append(file.read(project.encoding))
        except InputError as error:
            unread[file] = Outcome([], 0, [error.problem], [])
    solved = solve_sources(project, sources, question.needs_detail)
    answered = zip(solved, question.answer(solved), strict=True)
    outcomes = (Outcome([answer], len(file.methods), file.problems, file.tallies) for file, answer in answered)
    return [unread.get(file) or next(outcomes) for file in files]


def collect_garbage_rarely() -> None:
    """For a process of our own. Analysis makes many objects and few cycles."""
    gc.set_threshold(200_000, 20, 20)


def _split(files: Sequence[JavaFile]) -> Iterator[Sequence[JavaFile]]:
    start = size = 0
    for stop, file in enumerate(files, 1):
        size += file.size
        if size >= BATCH_BYTES or stop == len(files):
            yield files[start:stop]
            start, size = stop, 0


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_task: tuple[Project, Question[Any]]


def _start_worker(project: Project, question: Question[Any]) -> None:
    global _task
    _task = project, question
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_rarely()


def _answer_in_worker(files: Sequence[JavaFile]) -> list[Outcome]:
    return answer_batch(*_task, files)
