"""Java files on disk and in archives, and reading them."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.problems import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile

ARCHIVES = (".jar", ".zip")
INSIDE = "!/"  # between an archive's path and a member's
MOST_BYTES = 16 << 20  # the largest file of the JDK has 1 MB
MOST_MEMBERS, MOST_UNPACKED = 500_000, 2 << 30  # of an archive. The JDK's has 15,000 files of 0.2 GB.
_PACKAGE = re.compile(r"^\s*package\s+([\w$.]+)\s*;", re.MULTILINE)


class JavaFile(Struct, frozen=True):
    path: str  # as it is shown, with forward slashes
    location: str  # absolute: of the file, or of the archive that holds it
    member: str | None
    size: int
    content: bytes | None = None  # once it is loaded

    @property
    def stem(self) -> str:
        return self.path.rpartition("/")[2].removesuffix(".java")

    def loaded(self) -> "JavaFile":
        """The same file with its content, to be read again without a disk."""
        return JavaFile(self.path, self.location, self.member, self.size, self.read_bytes())

    def read_bytes(self) -> bytes:
        if self.content is not None:
            return self.content
        try:
            with open_archive(self.location).open(self.member) if self.member else open(self.location, "rb") as file:
                data = file.read(min(self.size, MOST_BYTES) + 1)
                data += file.read(MOST_BYTES + 1 - len(data)) if len(data) > self.size else b""
        except OSError as error:
            raise InputError(self.path, None, f"cannot be read: {error.strerror or error}. Check the file") from None
        except InputError:
            raise
        except Exception as error:  # each of an archive's decompressors has its own
            raise InputError(self.path, None, f"cannot be unpacked: {error}. Fetch the archive again") from None
        if len(data) > MOST_BYTES:
            raise InputError(self.path, None, f"is over the limit of {MOST_BYTES >> 20} MB: split it, or exclude it")
        return data

    def read(self, encoding: str | None = None) -> JavaSource:
        return JavaSource(self.path, decode(self.read_bytes(), self.path, encoding))


def show_path(path: str | os.PathLike[str]) -> str:
    """Relative to the current folder if it is inside that; otherwise as it was given."""
    absolute, here = Path(os.path.abspath(path)), Path.cwd()
    shown = absolute.relative_to(here) if absolute.is_relative_to(here) else Path(os.path.normpath(path))
    return shown.as_posix().encode(errors="replace").decode()


def package_of(source: JavaSource) -> list[str]:
    """By the look of the text, without parsing."""
    found = _PACKAGE.search(source.text)
    return found[1].split(".") if found else []


def list_archive(path: str) -> Iterator[JavaFile]:
    shown, location = show_path(path), os.path.abspath(path)
    members = [each for each in open_archive(location).infolist() if each.filename.endswith(".java")]
    if len(members) > MOST_MEMBERS or sum(each.file_size for each in members) > MOST_UNPACKED:
        limits = f"{MOST_MEMBERS:,} Java files or {MOST_UNPACKED >> 30} GB of them"
        raise InputError(shown, None, f"holds more than {limits}: if it is sound, unpack it and give the folder")
    for member in sorted(members, key=lambda each: each.filename):
        yield JavaFile(shown + INSIDE + member.filename, location, member.filename, member.file_size)


def open_archive(location: str) -> "ZipFile":
    return _open_archive(location, os.getpid(), os.stat(location).st_mtime_ns)


@lru_cache(maxsize=4)
def _open_archive(location: str, process: int, modified: int) -> "ZipFile":
    """One per process, as forked ones would share a position in the file."""
    from zipfile import BadZipFile, ZipFile

    try:
        return ZipFile(location)
    except (BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(show_path(location), None, f"is not a readable archive ({error}): fetch it again") from None
