"""The report's folder: replaced whole or not at all, and never at the cost of a file that is not the report's.

A report is `index.html` and the folder `pages`, which lists its own contents. The new one is drafted inside the folder,
so that this may be a mount point or the current directory, and takes the place of the old by renaming.
"""

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import InputError

INDEX, PAGES = "index.html", "pages"
_CONTENTS = "cfgprob-report.txt"
_SIGNATURE = b'<meta name="generator" content="cfgprob">'
_DRAFT = re.compile(r"\.cfgprob-[0-9a-f]{8}\.tmp")
_LITTER = frozenset({".DS_Store", "Thumbs.db"})  # which file managers leave wherever they have looked


def save_report(path: str, files: Iterable[tuple[str, bytes]]) -> None:
    """`files` are `INDEX`, and the plain names of what goes in `PAGES`."""
    folder = Path(path)
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    draft = folder / f".cfgprob-{os.urandom(4).hex()}.tmp"
    try:
        _refuse_foreign(folder)
        (draft / PAGES).mkdir(parents=True)
        _write(draft, files)
        _refuse_foreign(folder)  # again, as that took a while
        _swap(draft, folder)
        for each in os.listdir(folder):
            if _DRAFT.fullmatch(each):  # also those of runs that were killed
                shutil.rmtree(folder / each, ignore_errors=True)
    except OSError as error:
        raise InputError(path, None, f"cannot be written: {error.strerror}. Choose another place") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        for empty in made:
            with suppress(OSError):
                empty.rmdir()


def _write(draft: Path, files: Iterable[tuple[str, bytes]]) -> None:
    names = []
    for name, content in files:
        with open(draft / name if name == INDEX else draft / PAGES / name, "xb") as file:
            file.write(content)
        names += [name] if name != INDEX else []
    (draft / PAGES / _CONTENTS).write_text("\n".join([*names, _CONTENTS, ""]), "ascii")


def _swap(draft: Path, folder: Path) -> None:
    """The last rename commits. Until then, any failure or interruption undoes the others."""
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
    """What is in the way. Hidden files never are; nor is anything that was put beside an earlier report."""
    index, pages = folder / INDEX, folder / PAGES
    if os.path.lexists(index) and not _is_index(index):
        return INDEX
    if os.path.lexists(pages):
        if pages.is_symlink() or not (pages / _CONTENTS).is_file():
            return PAGES
        ours = _LITTER.union((pages / _CONTENTS).read_text("ascii", "replace").splitlines())
        return next((f"{PAGES}/{name}" for name in sorted(os.listdir(pages)) if name not in ours), None)
    visible = (name for name in sorted(os.listdir(folder)) if name[0] != "." and name not in _LITTER)
    return None if index.exists() else next(visible, None)


def _is_index(path: Path) -> bool:
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return _SIGNATURE in file.read(1000)
