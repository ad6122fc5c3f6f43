"""Reads Java files, whether they lie on disk or inside a sources archive.

A file inside an archive is written as `lib-sources.jar!/shop/Cart.java`. It is read in place, without unpacking.
"""

import os
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import IO, TYPE_CHECKING

from msgspec import Struct

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.java import JavaSource, read_package
from cfgprob.frontends.problems import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile

ARCHIVES = (".jar", ".zip")
INSIDE = "!/"  # stands between the path of an archive and that of a file inside it

# These limits keep a damaged or huge input from using up the memory.
MOST_BYTES = 16 << 20  # in one file. The largest file of the JDK has 1 MB.
MOST_MEMBERS = 500_000  # Java files in one archive. The JDK's has 15,000.
MOST_UNPACKED = 2 << 30  # bytes of Java in one archive. The JDK's has 0.2 GB.


class JavaFile(Struct, frozen=True):
    """Where to find one source file."""

    path: str  # as it is shown to the user, with forward slashes
    location: str  # the absolute path of the file, or of the archive that holds it
    member: str | None  # its name inside that archive, or None if it is a file of its own
    size: int  # in bytes, when it was found. It is only a hint: the file may have changed since.
    content: bytes | None = None  # None until it is loaded

    @property
    def stem(self) -> str:
        """The file's name without its folder and `.java`, which is usually the name of its class."""
        return self.path.rpartition("/")[2].removesuffix(".java")

    def loaded(self) -> "JavaFile":
        """Return the same file with its content, so that it can be read again without the disk."""
        return JavaFile(self.path, self.location, self.member, self.size, self.read_bytes())

    def read(self, encoding: str | None = None) -> JavaSource:
        return JavaSource(self.path, decode(self.read_bytes(), self.path, encoding))

    def read_bytes(self) -> bytes:
        """Return the file's content. Raises `InputError` if it cannot be read or is too large."""
        if self.content is not None:
            return self.content
        try:
            with self._open() as file:
                # Asking for the limit at once would allocate that much for every file. So ask for one byte more than
                # is expected, and read on only if that byte is there.
                data = file.read(min(self.size, MOST_BYTES) + 1)
                if len(data) > self.size:
                    data += file.read(MOST_BYTES + 1 - len(data))
        except OSError as error:
            raise InputError(self.path, None, f"cannot be read: {error.strerror or error}. Check the file") from None
        except InputError:
            raise
        except Exception as error:  # Each of an archive's decompressors raises a type of its own.
            raise InputError(self.path, None, f"cannot be unpacked: {error}. Fetch the archive again") from None
        if len(data) > MOST_BYTES:
            raise InputError(self.path, None, f"is over the limit of {MOST_BYTES >> 20} MB: split it, or exclude it")
        return data

    def _open(self) -> IO[bytes]:
        if self.member:
            return open_archive(self.location).open(self.member)
        return open(self.location, "rb")


def make_absolute(path: str | os.PathLike[str]) -> Path:
    """Return an absolute path that spells the current folder, and those above it, as `Path.cwd` does.

    A shell's `$PWD` keeps the links through which it came. If /link leads to /real, and that is the current folder,
    then /link/src gives /real/src. Links further down stay as they are.
    """
    absolute = Path(os.path.abspath(path))
    here = Path.cwd()
    if absolute.is_relative_to(here):
        return absolute
    for above in (absolute, *absolute.parents):
        real = Path(os.path.realpath(above))
        if here.is_relative_to(real):
            return real / absolute.relative_to(above)
    return absolute  # It is on another drive.


def show_path(path: str | os.PathLike[str]) -> str:
    """Return a path as the user sees it: relative to the current folder if it is inside that, and else as given."""
    absolute = make_absolute(path)
    here = Path.cwd()
    shown = absolute.relative_to(here) if absolute.is_relative_to(here) else Path(os.path.normpath(path))
    return make_encodable(shown.as_posix())


def make_encodable(name: str) -> str:
    """Put `?` for the bytes of a file name that are not valid text, which no report could hold."""
    return name.encode(errors="replace").decode()


def package_of(source: JavaSource) -> list[str]:
    """Return the parts of the package that a file declares, such as ["shop", "cart"]. The default package has none."""
    package = read_package(source)
    return package.split(".") if package else []


def is_package(folder: Path) -> bool:
    """Tell whether a folder that is named like tests or build output is a Java package instead.

    The first Java file in it decides. For build/p/A.java, `package app.build.p` says yes and `package p` says no.
    """
    for file in folder.rglob("*.java"):
        if not file.is_file():
            return False
        try:
            package = package_of(JavaFile(file.name, str(file), None, 0).read())
        except InputError:
            continue
        folders_down_to_file = len(file.relative_to(folder).parts)  # counting `folder` itself
        return folder.name in package and len(package) >= folders_down_to_file
    return False


def list_archive(path: str) -> Iterator[JavaFile]:
    """Yield the Java files in an archive, sorted by name."""
    shown = show_path(path)
    location = os.path.abspath(path)
    members = [each for each in open_archive(location).infolist() if each.filename.endswith(".java")]
    if len(members) > MOST_MEMBERS or sum(each.file_size for each in members) > MOST_UNPACKED:
        limits = f"{MOST_MEMBERS:,} Java files or {MOST_UNPACKED >> 30} GB of them"
        raise InputError(shown, None, f"holds more than {limits}: if it is sound, unpack it and give the folder")
    for member in sorted(members, key=lambda each: each.filename):
        yield JavaFile(shown + INSIDE + member.filename, location, member.filename, member.file_size)


def open_archive(location: str) -> "ZipFile":
    """Return an open archive. The last few stay open, because opening one reads its whole list of files."""
    return _open_archive(location, os.getpid(), os.stat(location).st_mtime_ns)


@lru_cache(maxsize=4)
def _open_archive(location: str, process: int, modified: int) -> "ZipFile":
    """Open an archive. The last two arguments serve only as keys of the cache.

    Each process must open its own, since forked processes would share one position in the file. An archive that has
    been modified must be opened again.
    """
    from zipfile import BadZipFile, ZipFile

    try:
        return ZipFile(location)
    except (BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(show_path(location), None, f"is not a readable archive ({error}): fetch it again") from None
