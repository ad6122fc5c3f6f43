"""Writes a file whole or not at all."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import InputError


def save(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """If this fails or is interrupted, whatever was at the path is still there."""
    target = Path(os.path.realpath(path))
    if target.suffix == ".java":
        raise InputError(os.fspath(path), None, "is a Java source, which cfgprob never writes: choose another name")
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
            with open(path, "wb") as stream:
                stream.writelines(chunks)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "xb") as file:
            file.writelines(chunks)
        with suppress(FileNotFoundError):
            os.chmod(draft, target.stat().st_mode)
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(os.fspath(path), None, f"cannot be written: {error.strerror}. Choose another place") from None
    finally:
        with suppress(OSError):
            draft.unlink()
