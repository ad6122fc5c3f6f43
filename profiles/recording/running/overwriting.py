"""Changes and removes files in the copy.

Two things make that harder than it sounds. The copy keeps the read-only flags of the user's files, and Windows refuses
to delete such a file. And a link in the copy may lead to a folder outside, where nothing may be changed.
"""

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path


def overwrite(file: Path, data: bytes) -> None:
    """Write a new file in the place of the old one. If that was a link, what it led to stays as it is."""
    try:
        file.unlink(missing_ok=True)
    except PermissionError:
        file.chmod(stat.S_IRUSR | stat.S_IWUSR)
        file.unlink()
    file.write_bytes(data)


def append_lines(file: Path, lines: str, copy: Path) -> None:
    """Add to the end of a file, which is made if there is none. Nothing is done if its folder is not in the copy."""
    if not Path(os.path.realpath(file.parent)).is_relative_to(os.path.realpath(copy)):
        return
    file.parent.mkdir(parents=True, exist_ok=True)
    before = file.read_bytes() if file.is_file() else b""
    if before and not before.endswith(b"\n"):
        before += b"\n"
    overwrite(file, before + lines.encode() + b"\n")


def remove_folder(folder: Path) -> None:
    """Remove a folder with all that is in it, read-only or not."""
    try:
        shutil.rmtree(folder)
    except PermissionError:
        for above, folders, files in os.walk(folder):
            for name in (*folders, *files):
                path = Path(above, name)
                if not path.is_symlink():
                    with suppress(OSError):
                        path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder)
