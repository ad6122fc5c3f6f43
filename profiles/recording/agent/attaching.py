"""Counts in a JVM that is already running.

A small Java program loads the agent into it. From then on the two sides talk through files, as `Attachment.java`
describes. The JVM may belong to another user, or see another /tmp, as in a container. So all that it needs is put into
a folder in its own /tmp, and the counts are fetched from there at the end.
"""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from cfgprob.profiles.recording.agent.building import JAR
from cfgprob.profiles.recording.agent.processes import JavaProcess

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 120  # for the JVM to change its classes, or to change them back


class _Exchange(NamedTuple):
    """The folder through which we talk to the JVM."""

    here: Path
    there: Path  # as the JVM sees it

    def read_status(self) -> str:
        with suppress(FileNotFoundError):
            return (self.here / "counts" / "status").read_text("utf-8", "replace")
        return ""

    def ask_to_stop(self) -> None:
        with suppress(FileExistsError):
            (self.here / "counts" / "stop").touch(exist_ok=False)


def count_in(
    process: JavaProcess, seconds: float, jar: Path, source_list: Path, counts: Path, announce: Callable[[], object]
) -> str | None:
    """Count for this long, or until Ctrl-C, and put the count file into `counts`.

    `announce` is called once counting has begun. The result is a warning if the recording did not end as it should.
    """
    with _open_exchange(process) as exchange, _stopping_on_signals(exchange):
        for file, name in ((jar, JAR), (source_list, "counted.txt")):
            shutil.copyfile(file, exchange.here / name)
            (exchange.here / name).chmod(0o644)
        options = f"counts={exchange.there / 'counts'},sources={exchange.there / 'counted.txt'}"
        _load_agent(process, jar, exchange.there / JAR, f"{options},milliseconds={round(seconds * 1000)}")
        status = _wait_for_change(process, exchange, "", _PATIENCE_SECONDS)
        if status not in ("counting", "ended"):
            raise process.refusal(status.removeprefix("failed: ") or "its agent did not answer. See its standard error")
        announce()
        status = _wait_for_change(process, exchange, "counting", seconds + _PATIENCE_SECONDS)
        for file in (exchange.here / "counts").glob("*.counts"):
            if not file.is_symlink():
                shutil.copyfile(file, counts / file.name)
    return None if status == "ended" else _explain_ending(process, status)


def _explain_ending(process: JavaProcess, status: str) -> str:
    if not process.is_alive():
        return f"process {process.pid} ended while it was being counted. If it was killed, its last seconds are missing"
    if status == "counting":
        return f"process {process.pid} no longer answers, so its last counts are missing. It stops counting by itself"
    return f"the last counts of process {process.pid} are missing: {status.removeprefix('failed: ')}"


@contextmanager
def _open_exchange(process: JavaProcess) -> Iterator[_Exchange]:
    with process.open_temporary_folder() as (ours, theirs):
        try:
            folder = Path(tempfile.mkdtemp(prefix="cfgprob-", dir=ours))
        except OSError as error:
            raise process.refusal(f"nothing can be written to its {theirs}: {error.strerror}") from None
        try:
            folder.chmod(0o755)
            (folder / "counts").mkdir(0o700)
            process.hand_over(folder / "counts")
            yield _Exchange(folder, theirs / folder.name)
        finally:
            shutil.rmtree(folder, ignore_errors=True)  # An agent that is still counting stops when its folder is gone.


@contextmanager
def _stopping_on_signals(exchange: _Exchange) -> Iterator[None]:
    """The first Ctrl-C ends the counting early, and a second one ends us."""
    earlier = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in earlier.items():
            signal.signal(number, handler)

    def stop(*_: object) -> None:
        restore()
        exchange.ask_to_stop()

    for number in earlier:
        signal.signal(number, stop)
    try:
        yield
    finally:
        restore()


def _load_agent(process: JavaProcess, own_jar: Path, their_jar: Path, options: str) -> None:
    home = os.environ.get("JAVA_HOME")
    java = (home and shutil.which("java", path=os.path.join(home, "bin"))) or shutil.which("java")
    if not java:
        raise process.refusal("attaching needs a JDK. Install one, or set JAVA_HOME")
    command = [java, "-cp", str(own_jar), "cfgprob.agent.Attacher", str(process.pid), str(their_jar), options]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_PATIENCE_SECONDS, start_new_session=True
        )
    except subprocess.TimeoutExpired:
        raise process.refusal("it does not answer. Check that it is not stopped") from None
    if done.returncode:
        cause = " ".join((done.stdout.strip() or done.stderr.strip()).split()).rstrip(".")
        remedy = "If it takes no agent while it runs, start it with the one of `cfgprob agent`"
        if process.has_own_temporary_folder():
            remedy = f"It has a /tmp of its own, which older JDKs overlook: set JAVA_HOME to JDK 25. {remedy}"
        raise process.refusal(f"{cause}. {remedy}")


def _wait_for_change(process: JavaProcess, exchange: _Exchange, status: str, seconds: float) -> str:
    """Return the new status, or the old one if the time is up or the JVM has ended."""
    deadline = time.monotonic() + seconds
    while exchange.read_status() == status and process.is_alive() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    return exchange.read_status()
