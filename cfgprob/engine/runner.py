"""`Run` asks one question of every file of a project, and yields the answers one by one.

It splits the files into batches, takes from the cache what it can, and gives the rest to the workers. Only a few
batches are under way at a time, so the memory needed does not grow with the size of the project.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Generic, NamedTuple

from cfgprob.engine import workers
from cfgprob.engine.cache import Cache, open_cache
from cfgprob.engine.question import Answer, Outcome, Question, unreadable_outcome
from cfgprob.frontends.problems import InputError, error_without_file
from cfgprob.profiles.matching.facts import Tally
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Question", "Run"]

BATCH_BYTES = 400_000  # This much source hides the solver's fixed cost per call, and is little to hold in memory.
BYTES_PER_PROCESS = 1_000_000  # Less source than this does not repay starting a process.
BATCHES_PER_PROCESS = 4  # This many are under way for each process, so that one slow batch leaves no process idle.
BATCHES_ON_AN_EXECUTOR = 128  # This many are under way on an executor, which does not say how many workers it has.


class _Pending(NamedTuple):
    """Stands for the outcome of a file that has been given to the workers."""

    cache_name: str  # the name to store the outcome under; empty if there is no cache


class Run(Generic[Answer]):
    """Iterate over it to get the answers, in the order of the files. `problems` is complete after the last."""

    def __init__(
        self,
        project: Project,
        question: Question[Answer],
        jobs: int | None = 1,
        executor: "Executor | None" = None,
        cached: bool = False,
    ) -> None:
        """If `jobs` is None, use one process per megabyte of source, up to the number of usable cores.

        An `executor` takes the place of those processes. With `cached`, answers are kept on disk for the next run.
        """
        if jobs is not None and jobs < 1:
            raise error_without_file(f"jobs is {jobs}, but must be at least 1, or None for as many as pay")
        self.project = project
        self.question = question
        self.progress: Callable[[int], object] = lambda _: None  # is told the size of each batch that is done
        self.problems = list(project.problems)
        self._batches = list(_split_into_batches(project.files))
        self._jobs = min(jobs or _worthwhile_processes(project.files), len(self._batches))
        self._executor = executor
        self._cache: Cache | None = open_cache(project, question) if cached else None

    def __iter__(self) -> Iterator[Answer]:
        method_count = 0
        tallies: list[list[Tally]] = []  # by file, and then by piece of evidence
        for outcome in self._outcomes():
            method_count += outcome.methods
            self.problems += outcome.problems
            if outcome.tallies:
                tallies.append(outcome.tallies)
            yield from outcome.answers
        if not method_count and not self.project.may_be_empty:
            cause = f"no method could be read. {self.problems[0]}" if self.problems else "no method there has a body"
            raise error_without_file(f"nothing to analyse: {cause}")
        # Only after the last file can the evidence tell which of its entries matched nothing.
        self.problems[:] = self.project.review(tallies, self.problems, self.project.whole)

    def _outcomes(self) -> Iterator[Outcome[Answer]]:
        """Yield the outcome of each file in order, while the workers go ahead with the next batches."""
        chosen_workers, batches_ahead = self._choose_workers()
        under_way: deque[Iterator[Outcome[Answer]]] = deque()
        with chosen_workers as start:
            for batch in self._batches:
                under_way.append(self._start_batch(batch, start))
                if len(under_way) > batches_ahead:
                    yield from under_way.popleft()
            while under_way:
                yield from under_way.popleft()
        if self._cache:
            self._cache.close()

    def _choose_workers(self) -> tuple[AbstractContextManager[workers.Start], int]:
        """Return the workers, and how many batches to start ahead of the one that is being waited for."""
        if self._executor:
            return workers.on_executor(self.project, self.question, self._executor), BATCHES_ON_AN_EXECUTOR
        if self._jobs > 1:
            return workers.in_own_pool(self.project, self.question, self._jobs), BATCHES_PER_PROCESS * self._jobs
        return workers.in_this_process(self.project, self.question), 0

    def _start_batch(self, batch: Sequence[JavaFile], start: workers.Start) -> Iterator[Outcome[Answer]]:
        """Start work on a batch at once, and return an iterator that waits for its outcomes.

        Each file is read here and only here, so the text that is analysed is the text that the cache has hashed.
        """
        slots: list[Outcome[Answer] | _Pending] = []  # one for each file
        to_analyse = []
        for file in batch:
            try:
                loaded = file.loaded()
            except InputError as error:
                slots.append(unreadable_outcome(error))
                continue
            slot = self._look_up(loaded)
            slots.append(slot)
            if isinstance(slot, _Pending):
                to_analyse.append(loaded)
        wait = start(to_analyse) if to_analyse else None
        return self._finish_batch(slots, wait, sum(file.size for file in batch))

    def _look_up(self, file: JavaFile) -> Outcome[Answer] | _Pending:
        if not self._cache:
            return _Pending("")
        name = self._cache.name(file)
        return self._cache.load(name) or _Pending(name)

    def _finish_batch(
        self, slots: list[Outcome[Answer] | _Pending], wait: workers.Wait | None, size: int
    ) -> Iterator[Outcome[Answer]]:
        fresh = iter(wait() if wait else ())
        self.progress(size)
        for slot in slots:
            if isinstance(slot, _Pending):
                outcome = next(fresh)
                if self._cache:
                    self._cache.store(slot.cache_name, outcome)
                yield outcome
            else:
                yield slot


def _worthwhile_processes(files: Sequence[JavaFile]) -> int:
    return min(workers.usable_cores(), sum(file.size for file in files) // BYTES_PER_PROCESS)


def _split_into_batches(files: Sequence[JavaFile]) -> Iterator[list[JavaFile]]:
    batch = []
    size = 0
    for file in files:
        batch.append(file)
        size += file.size
        if size >= BATCH_BYTES:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch
