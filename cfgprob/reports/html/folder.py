"""Saves a report. An earlier report is replaced whole or not at all, and no other file is ever removed.

A report is `index.html` and the folder `pages`. That folder holds a list of its own contents, by which we know later
that all of it is ours. A new report is first written to a draft, and then renamed into place. The draft is inside the
report's folder, because that may be a mount point or the current folder, which cannot be renamed.
"""

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import InputError

INDEX = "index.html"
PAGES = "pages"
_CONTENTS = "cfgprob-report.txt"
_SIGNATURE = b'<meta name="generator" content="cfgprob">'
_DRAFT = re.compile(r"\.cfgprob-[0-9a-f]{8}\.tmp")
_LITTER = frozenset({".DS_Store", "Thumbs.db"})  # File managers leave these wherever they have looked.


def save_report(path: str, files: Iterable[tuple[str, bytes]]) -> None:
    """`files` are pairs of a name and its content. All but `INDEX` go into `PAGES`."""
    folder = Path(path)
    new_folders = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    draft = folder / f".cfgprob-{os.urandom(4).hex()}.tmp"
    try:
        _refuse_foreign(folder)
        (draft / PAGES).mkdir(parents=True)
        _write(draft, files)
        _refuse_foreign(folder)  # Writing took a while, so the folder may have changed.
        _swap(draft, folder)
        for each in os.listdir(folder):
            if _DRAFT.fullmatch(each):  # This also finds the drafts of runs that were killed.
                shutil.rmtree(folder / each, ignore_errors=True)
    except OSError as error:
        raise InputError(path, None, f"cannot be written: {error.strerror}. Choose another place") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        for made in new_folders:
            with suppress(OSError):
                made.rmdir()  # This succeeds only if it is empty, which means that saving has failed.


def _write(draft: Path, files: Iterable[tuple[str, bytes]]) -> None:
    names = []
    for name, content in files:
        if name == INDEX:
            target = draft / INDEX
        else:
            target = draft / PAGES / name
            names.append(name)
        with open(target, "xb") as file:
            file.write(content)
    (draft / PAGES / _CONTENTS).write_text("\n".join([*names, _CONTENTS, ""]), "ascii")


def _swap(draft: Path, folder: Path) -> None:
    """Move the draft into place by three renames. Unless the last one succeeds, the other two are undone."""
    pages, new, old = folder / PAGES, draft / PAGES, draft / "old"
    try:
        if pages.exists():
            pages.rename(old)
        new.rename(pages)
        (draft / INDEX).replace(folder / INDEX)
    finally:
        if (draft / INDEX).exists():
            if not new.exists():
                pages.rename(new)
            if old.exists():
                old.rename(pages)


def _refuse_foreign(folder: Path) -> None:
    if not os.path.lexists(folder):
        return
    if not folder.is_dir():
        raise InputError(str(folder), None, "is not a folder, which an HTML report needs: choose another name")
    if stranger := _find_stranger(folder):
        message = f"holds {stranger}, which is no part of a cfgprob report: move that, or choose a new or empty folder"
        raise InputError(str(folder), None, message)


def _find_stranger(folder: Path) -> str | None:
    """Name a file that is in the way. Hidden files never are, and nor is anything beside an earlier report."""
    index, pages = folder / INDEX, folder / PAGES
    if os.path.lexists(index) and not _is_index(index):
        return INDEX
    if os.path.lexists(pages):
        if pages.is_symlink() or not (pages / _CONTENTS).is_file():
            return PAGES
        ours = _LITTER.union((pages / _CONTENTS).read_text("ascii", "replace").splitlines())
        return next((f"{PAGES}/{name}" for name in sorted(os.listdir(pages)) if name not in ours), None)
    if index.exists():
        return None
    visible = (name for name in sorted(os.listdir(folder)) if not name.startswith(".") and name not in _LITTER)
    return next(visible, None)


def _is_index(path: Path) -> bool:
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return _SIGNATURE in file.read(1000)
