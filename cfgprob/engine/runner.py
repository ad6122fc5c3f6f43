"""Asks one question of every file of a project, in batches, and streams the answers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Generic

from cfgprob.engine import workers
from cfgprob.engine.cache import Cache, open_cache
from cfgprob.engine.question import Answer, Outcome, Question, unread
from cfgprob.frontends.problems import InputError
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Question", "Run"]

BATCH_BYTES = 400_000  # enough to hide the solver's cost per call, and little to hold in memory
BYTES_PER_PROCESS = 1_000_000  # less than this does not repay starting one
BATCHES_ON_AN_EXECUTOR = 128  # under way at once, as it does not say how many workers it has


class Run(Generic[Answer]):
    """Yields the answers in the order of the files. `problems` is complete after the last."""

    def __init__(
        self,
        project: Project,
        question: Question[Answer],
        jobs: int | None = 1,
        executor: "Executor | None" = None,
        cached: bool = False,
    ) -> None:
        """With `jobs` None, as many processes as pay."""
        if jobs is not None and jobs < 1:
            raise InputError("", None, f"jobs is {jobs}, but must be at least 1, or None for as many as pay")
        self.project, self.question = project, question
        self.progress: Callable[[int], object] = lambda _: None  # told how many more bytes are done
        self.problems = list(project.problems)
        self._batches = list(_split(project.files))
        paying = min(workers.usable_cores(), sum(each.size for each in project.files) // BYTES_PER_PROCESS)
        self._jobs, self._executor = min(jobs or paying, len(self._batches)), executor
        self._cache: Cache | None = open_cache(project, question) if cached else None

    def __iter__(self) -> Iterator[Answer]:
        methods, tallies = 0, []
        for outcome in self._work():
            methods += outcome.methods
            self.problems += outcome.problems
            tallies += [outcome.tallies] if outcome.tallies else []
            yield from outcome.answers
        if not methods and not self.project.may_be_empty:
            cause = f"no method could be read. {self.problems[0]}" if self.problems else "no method there has a body"
            raise InputError("", None, f"nothing to analyse: {cause}")
        for number, evidence in enumerate(self.project.evidence):
            self.problems += evidence.review([each[number] for each in tallies], self.project.whole)

    def _work(self) -> Iterator[Outcome[Answer]]:
        team, ahead = self._hire()
        waiting: deque[Iterator[Outcome[Answer]]] = deque()
        with team as start:
            for batch in self._batches:
                waiting.append(self._begin(batch, start))
                if len(waiting) > ahead:
                    yield from waiting.popleft()
            while waiting:
                yield from waiting.popleft()
        if self._cache:
            self._cache.close()

    def _hire(self) -> tuple[AbstractContextManager[workers.Start], int]:
        """The workers, and how many batches to start ahead of the one awaited."""
        if self._executor:
            return workers.on_executor(self.project, self.question, self._executor), BATCHES_ON_AN_EXECUTOR
        if self._jobs > 1:
            return workers.in_own_pool(self.project, self.question, self._jobs), 4 * self._jobs
        return workers.in_this_process(self.project, self.question), 0

    def _begin(self, batch: Sequence[JavaFile], start: workers.Start) -> Iterator[Outcome[Answer]]:
        """Files are read here, once, so that what is analysed is what was hashed."""
        cache, missed, slots = self._cache, [], list[Outcome[Answer] | str]()
        for file in batch:
            try:
                loaded = file.loaded()
            except InputError as error:
                slots.append(unread(error))
                continue
            name = cache.name(loaded) if cache else ""
            slots.append((cache and cache.load(name)) or name)
            missed += [loaded] if isinstance(slots[-1], str) else []
        return self._finish(slots, start(missed) if missed else list, sum(file.size for file in batch))

    def _finish(
        self, slots: list[Outcome[Answer] | str], wait: Callable[[], list[Outcome[Answer]]], size: int
    ) -> Iterator[Outcome[Answer]]:
        """A slot holds an outcome, or the cache's name for one that is being worked out."""
        fresh = iter(wait())
        self.progress(size)
        for slot in slots:
            outcome = next(fresh) if isinstance(slot, str) else slot
            if self._cache and isinstance(slot, str):
                self._cache.store(slot, outcome)
            yield outcome


def _split(files: Sequence[JavaFile]) -> Iterator[Sequence[JavaFile]]:
    start = size = 0
    for stop, file in enumerate(files, 1):
        size += file.size
        if size >= BATCH_BYTES or stop == len(files):
            yield files[start:stop]
            start, size = stop, 0
