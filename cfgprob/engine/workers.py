"""Who answers a batch: this process, a pool of our own, or the caller's executor."""

import gc
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from cfgprob.engine.question import Outcome, Question, answer_batch
from cfgprob.frontends.problems import InputError
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

if TYPE_CHECKING:
    from concurrent.futures import Executor

Outcomes = list[Outcome[Any]]
Start = Callable[[Sequence[JavaFile]], Callable[[], Outcomes]]  # starts a batch, and gives what waits for its end


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_rarely() -> None:
    """For a process of our own. Analysis makes many objects and few cycles."""
    gc.set_threshold(200_000, 20, 20)


@contextmanager
def in_this_process(project: Project, question: Question[Any]) -> Iterator[Start]:
    yield lambda files: partial(answer_batch, project, question, files)


@contextmanager
def in_own_pool(project: Project, question: Question[Any], jobs: int) -> Iterator[Start]:
    """Its processes start with the first batch, so none does if the cache has everything."""
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    jobs = min(jobs, 61) if os.name == "nt" else jobs  # the most that Windows can wait for
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(project, question))

    def start(files: Sequence[JavaFile]) -> Callable[[], Outcomes]:
        with _signals_held():
            return pool.submit(_answer_in_worker, files).result

    try:
        yield start
    except BrokenExecutor:
        cause = "a worker process was killed, perhaps for want of memory"
        raise InputError("", None, f"{cause}, so nothing was written: try again with --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _signals_held() -> Iterator[None]:
    """Python drops an interrupt that arrives while it forks, and the child would print one."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


_task: tuple[Project, Question[Any]]


def _start_worker(project: Project, question: Question[Any]) -> None:
    global _task
    _task = project, question
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, (signal.SIGTERM,))
    collect_garbage_rarely()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _answer_in_worker(files: Sequence[JavaFile]) -> Outcomes:
    return answer_batch(*_task, files)


@contextmanager
def on_executor(project: Project, question: Question[Any], executor: "Executor") -> Iterator[Start]:
    """Its workers may be on other machines, so a task carries all that it needs.

    Which other files a file needs shows only in analysing it. One that turns out to lack some is sent again with them.
    """
    task = pickle.dumps(
        (Project([], project.evidence, encoding=project.encoding, smoothing=project.smoothing), question)
    )
    needed: dict[str, list[JavaFile]] = {}

    def start(files: Sequence[JavaFile]) -> Callable[[], Outcomes]:
        return partial(finish, files, executor.submit(_answer_anywhere, task, files, dict(needed)).result)

    def finish(files: Sequence[JavaFile], wait: Callable[[], Outcomes]) -> Outcomes:
        outcomes = wait()
        if short := [number for number, each in enumerate(outcomes) if not project.is_unchanged(each.consulted)]:
            stems = {stem for number in short for stem in outcomes[number].consulted}
            needed.update((stem, project.named(stem)) for stem in stems if project.named(stem))
            for number, outcome in zip(short, start([files[number] for number in short])(), strict=True):
                outcomes[number] = outcome
        return outcomes

    yield start


def _answer_anywhere(task: bytes, files: Sequence[JavaFile], others: dict[str, list[JavaFile]]) -> Outcomes:
    shared, question = _unpickle(task)
    library = [file for group in others.values() for file in group]
    project = Project(library, shared.evidence, encoding=shared.encoding, smoothing=shared.smoothing)
    return answer_batch(project, question, files)


_unpickle = lru_cache(maxsize=1)(pickle.loads)
