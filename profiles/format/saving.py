"""Writes a file whole or not at all. Profiles and reports are saved through this.

The content goes to a draft beside the target, which is then renamed to the target in one step. Windows refuses
that while the target is read-only, or open in any program. A virus scanner holds a file only for a moment, so the
rename is tried several times. If it is still refused, the finished draft is kept: it may have taken hours to make.
"""

import os
import stat
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import InputError

_NAME_LENGTH_IN_DRAFT = 100  # file names have a greatest length, and the draft's name adds to the target's
_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0)  # the seconds to wait before each further try


def save(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write the chunks to the path. If this fails or is interrupted, whatever was at the path is still there."""
    target = Path(os.path.realpath(path))  # A symbolic link stays, and the file behind it is replaced.
    if target.suffix == ".java":
        raise InputError(os.fspath(path), None, "is a Java source, which cfgprob never writes: choose another name")
    draft = target.with_name(f".{target.name[:_NAME_LENGTH_IN_DRAFT]}.{os.urandom(4).hex()}.tmp")
    is_draft_kept = False
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe cannot be replaced.
            with open(path, "wb") as stream:
                stream.writelines(chunks)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "xb") as file:
            file.writelines(chunks)
        try:
            _replace(draft, target)
        except PermissionError as error:
            is_draft_kept = True
            remedy = f"Close any program that has it open, and put {draft} in its place: that has the new content"
            raise InputError(os.fspath(path), None, f"cannot be replaced: {error.strerror}. {remedy}") from None
    except BrokenPipeError:  # The reader has stopped, as `head` does. That is no fault of the path.
        raise
    except OSError as error:
        raise InputError(os.fspath(path), None, f"cannot be written: {error.strerror}. Choose another place") from None
    finally:
        if not is_draft_kept:
            with suppress(OSError):
                draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    """Put the draft in the target's place. If there is an old file, the new one gets its permissions."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        _rename_patiently(draft, target)
        return
    os.chmod(draft, mode | stat.S_IWUSR)  # Windows could not delete a read-only draft.
    is_read_only = not mode & stat.S_IWUSR
    try:
        os.replace(draft, target)
    except PermissionError:
        if is_read_only:
            os.chmod(target, mode | stat.S_IWUSR)
        _rename_patiently(draft, target)
    finally:
        if is_read_only:
            with suppress(OSError):
                os.chmod(target, mode)


def _rename_patiently(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            os.replace(draft, target)
            return
        time.sleep(pause)
    os.replace(draft, target)
