"""What the operating system tells of the JVM that we are to attach to.

Attaching begins with the signal SIGQUIT, which ends any program that does not expect it. So a process must first be
shown to be a JVM. On Linux that is done here. Elsewhere `Attacher.java` does it, from the JDK's list of JVMs.
"""

import os
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cfgprob.frontends.problems import InputError, error_without_file

_HAS_PROC = Path("/proc/self/maps").exists()
_ENDED_STATES = ("Z", "X")  # It has ended, and its parent has not yet noticed.


class JavaProcess:
    def __init__(self, pid: int) -> None:
        """Raise an `InputError` if it is not safe to attach to this process."""
        self.pid = pid
        self._folder = Path("/proc", str(pid))
        if _HAS_PROC:
            self._check()

    def is_alive(self) -> bool:
        if _HAS_PROC:
            return not self._read_status().get("State", "X").startswith(_ENDED_STATES)
        if os.name == "nt":  # There `os.kill` would end it. The wait for its answer has a time limit instead.
            return True
        try:
            os.kill(self.pid, 0)
        except ProcessLookupError:
            return False
        return True

    def has_own_temporary_folder(self) -> bool:
        """It has in a container, and under systemd's PrivateTmp."""
        theirs = self._folder / "root" / "tmp"
        return theirs.exists() and not theirs.samefile("/tmp")

    @contextmanager
    def open_temporary_folder(self) -> Iterator[tuple[Path, Path]]:
        """Give the process's folder for temporary files: by our path to it, and by its own."""
        if not _HAS_PROC:
            yield Path(tempfile.gettempdir()), Path(tempfile.gettempdir())
            return
        # The way through /proc/PID is gone once the process has ended, but an open folder stays in reach.
        handle = os.open(self._folder / "root" / "tmp", os.O_RDONLY | os.O_DIRECTORY)
        try:
            yield Path("/proc/self/fd", str(handle)), Path("/tmp")
        finally:
            os.close(handle)

    def hand_over(self, folder: Path) -> None:
        """Let the process write in a folder of ours. Only root can attach to another user's JVM."""
        if _HAS_PROC and os.geteuid() == 0:
            status = self._read_status()
            effective_user, effective_group = (int(status[field].split()[1]) for field in ("Uid", "Gid"))
            os.chown(folder, effective_user, effective_group)

    def _check(self) -> None:
        status = self._read_status()
        if not self.is_alive():
            raise self.refusal("there is no such process. `jps` lists the JVMs")
        if status["Tgid"] != str(self.pid):
            raise self.refusal(f"that is a thread. Its process is {status['Tgid']}")
        try:
            is_jvm = b"/libjvm.so" in (self._folder / "maps").read_bytes()
        except PermissionError:
            raise self.refusal("it belongs to another user. Run `record` as that user") from None
        if not is_jvm:
            raise self.refusal(f"it is {status['Name']}, and no JVM. `jps` lists the JVMs")
        expects_signal = int(status["SigCgt"], 16) >> (signal.SIGQUIT - 1) & 1
        own_pid = status.get("NSpid", str(self.pid)).split()[-1]  # the number by which it knows itself in a container
        is_listening = (self._folder / "root" / "tmp" / f".java_pid{own_pid}").exists()
        if not expects_signal and not is_listening:
            raise self.refusal("it is still starting, or has attaching turned off. Try again, or use `cfgprob agent`")

    def refusal(self, cause: str) -> InputError:
        return error_without_file(f"cannot attach to process {self.pid}: {cause}")

    def _read_status(self) -> dict[str, str]:
        try:
            lines = (self._folder / "status").read_text("utf-8", "replace").splitlines()
        except (FileNotFoundError, ProcessLookupError):
            return {}
        return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}
