"""The three places in which `Run` can have a batch of files answered.

    in_this_process   the simplest, and the quickest for small inputs
    in_own_pool       processes that cfgprob starts, and stops again
    on_executor       the caller's `concurrent.futures` executor, whose workers may be on other machines

Each is a context manager that gives a `Start`, so `Run` treats them alike.
"""

import gc
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from cfgprob.engine.question import Outcome, Question, answer_batch
from cfgprob.frontends.problems import error_without_file
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

if TYPE_CHECKING:
    from concurrent.futures import Executor

Outcomes = list[Outcome[Any]]
Wait = Callable[[], Outcomes]  # waits until a batch is done, and returns an outcome for each of its files
Start = Callable[[Sequence[JavaFile]], Wait]  # starts work on a batch

_MOST_PROCESSES_ON_WINDOWS = 61  # It cannot wait for more at once.

_task: tuple[Project, Question[Any]]  # what a process of our own pool works on; it is set when the process starts


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # It knows if this process is confined to some of the cores.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def collect_garbage_rarely() -> None:
    """Save the time that Python spends looking for cycles, as analysis makes many objects and few cycles.

    This affects the whole process, so call it only in a process that belongs to cfgprob.
    """
    gc.set_threshold(200_000, 20, 20)


@contextmanager
def in_this_process(project: Project, question: Question[Any]) -> Iterator[Start]:
    """Answer each batch at the moment when it is waited for."""
    yield lambda files: partial(answer_batch, project, question, files)


@contextmanager
def in_own_pool(project: Project, question: Question[Any], jobs: int) -> Iterator[Start]:
    """Answer batches in `jobs` processes. They start with the first batch, so none does if all is in the cache."""
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    if os.name == "nt":
        jobs = min(jobs, _MOST_PROCESSES_ON_WINDOWS)
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(project, question))

    def start(files: Sequence[JavaFile]) -> Wait:
        with _signals_held():  # Submitting may start a process.
            return pool.submit(_answer_in_worker, files).result

    try:
        yield start
    except BrokenExecutor:
        cause = "a worker process was killed, perhaps for want of memory"
        raise error_without_file(f"{cause}, so nothing was written: try again with --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _signals_held() -> Iterator[None]:
    """Delay Ctrl-C and requests to terminate until the block ends.

    Python drops an interrupt that arrives while it forks, and the new process would print a traceback for it.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(project: Project, question: Question[Any]) -> None:
    """Prepare a new process of our own pool."""
    global _task
    _task = project, question
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent deals with Ctrl-C, and stops the workers.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, (signal.SIGTERM,))
    collect_garbage_rarely()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """End this process as soon as its parent has ended, so that a killed cfgprob leaves no workers behind."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _answer_in_worker(files: Sequence[JavaFile]) -> Outcomes:
    project, question = _task
    return answer_batch(project, question, files)


@contextmanager
def on_executor(project: Project, question: Question[Any], executor: "Executor") -> Iterator[Start]:
    """Answer batches on the caller's executor. Its workers may lack our disk, so a task carries all that it needs.

    Which other files a file needs, for their exception types, shows only in analysing it. So a file that turns out to
    have lacked some is sent again with them, until it lacks none.
    """
    without_files = Project([], project.evidence, encoding=project.encoding, smoothing=project.smoothing)
    task = pickle.dumps((without_files, question))
    needed: dict[str, list[JavaFile]] = {}  # by stem: the other files that any file has needed so far

    def start(files: Sequence[JavaFile]) -> Wait:
        future = executor.submit(_answer_anywhere, task, files, dict(needed))
        return partial(finish, files, future.result)

    def finish(files: Sequence[JavaFile], wait: Wait) -> Outcomes:
        outcomes = wait()
        lacking = [number for number, outcome in enumerate(outcomes) if not project.is_unchanged(outcome.consulted)]
        if not lacking:
            return outcomes
        for number in lacking:
            for stem in outcomes[number].consulted:
                if project.named(stem):
                    needed[stem] = project.named(stem)
        wait_again = start([files[number] for number in lacking])
        for number, outcome in zip(lacking, wait_again(), strict=True):
            outcomes[number] = outcome
        return outcomes

    yield start


def _answer_anywhere(task: bytes, files: Sequence[JavaFile], others: dict[str, list[JavaFile]]) -> Outcomes:
    """Answer a batch on a worker of the caller's executor, which sees no files but those that it is sent."""
    shared, question = _unpickle(task)
    library = list(chain.from_iterable(others.values()))
    project = Project(library, shared.evidence, encoding=shared.encoding, smoothing=shared.smoothing)
    return answer_batch(project, question, files)


# Every batch of a run carries the same task, and a large profile takes long to unpickle.
_unpickle = lru_cache(maxsize=1)(pickle.loads)
