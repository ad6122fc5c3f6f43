"""Writes a file whole or not at all. Profiles and reports are saved through this.

The content goes to a draft beside the target, which is then renamed to the target in one step.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import InputError

_NAME_LENGTH_IN_DRAFT = 100  # file names have a greatest length, and the draft's name adds to the target's


def save(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write the chunks to the path. If this fails or is interrupted, whatever was at the path is still there."""
    target = Path(os.path.realpath(path))  # A symbolic link stays, and the file behind it is replaced.
    if target.suffix == ".java":
        raise InputError(os.fspath(path), None, "is a Java source, which cfgprob never writes: choose another name")
    draft = target.with_name(f".{target.name[:_NAME_LENGTH_IN_DRAFT]}.{os.urandom(4).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe cannot be replaced.
            with open(path, "wb") as stream:
                stream.writelines(chunks)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "xb") as file:
            file.writelines(chunks)
        with suppress(FileNotFoundError):  # If there is an old file, keep its permissions.
            os.chmod(draft, target.stat().st_mode)
        os.replace(draft, target)
    except BrokenPipeError:  # The reader has stopped, as `head` does. That is no fault of the path.
        raise
    except OSError as error:
        raise InputError(os.fspath(path), None, f"cannot be written: {error.strerror}. Choose another place") from None
    finally:
        with suppress(OSError):
            draft.unlink()
