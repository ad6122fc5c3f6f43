"""Finds how a path is spelt on the disk, so that it can be compared with git's names.

The usual file systems of macOS and Windows open `src/url.java` by the name `SRC/URL.java` too. So after a rename that
changes only case, the old name still seems to exist. Only the folder's listing tells which name the file has.
"""

import os
from unicodedata import normalize


class DiskNames:
    """Looks up how paths are spelt. It lists each folder only once."""

    def __init__(self) -> None:
        self._folders: dict[str, tuple[str, set[str]]] = {}  # for each, its own spelling and the names in it

    def on_disk(self, path: str) -> str:
        """Return the absolute path with links resolved, and with each name as its folder lists it."""
        return self._respell(os.path.realpath(path))

    def _respell(self, path: str) -> str:
        folder, name = os.path.split(path)
        if not name:  # the top of the file system
            return path
        if folder not in self._folders:
            self._folders[folder] = (self._respell(folder), _list(folder))
        folder, names = self._folders[folder]
        if name not in names and os.path.lexists(path):
            name = next((each for each in names if _fold(each) == _fold(name)), name)
        return os.path.join(folder, name)


def _list(folder: str) -> set[str]:
    try:
        return set(os.listdir(folder))
    except OSError:  # A folder above the project may be closed to listing. The names in it stay as they are.
        return set()


def _fold(name: str) -> str:
    """macOS also takes `é` and `e` with a separate accent for the same."""
    return normalize("NFC", name).casefold()
