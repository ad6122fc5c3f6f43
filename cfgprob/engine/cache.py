"""Keeps answers on disk, so that `Run` need not analyse a file again until something that matters has changed.

There is one cache entry for each file and question. Its name is a hash of what the answer depends on: cfgprob's own
code, the question, the evidence, the file's path and content, and two settings. Those are the sources' encoding, and
the *smoothing*, which mixes some of the estimate into every count.

The answer also depends on the other files in which exception types were looked up. Those are known only afterwards, so
the entry lists their hashes, and they are compared when it is loaded.

An entry holds a checksum and then MessagePack. It is never a pickle, which could run code when it is read. It is
written under another name and then renamed, so several runs can share the cache. Nothing that goes wrong here is an
error: the file is just analysed again.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from msgspec import MsgspecError, msgpack

from cfgprob.engine.question import Outcome, Question
from cfgprob.project.cache_folder import find_cache_folder
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

MOST_BYTES = 512 << 20

# Entries are spread over folders, called shards, by the first hexadecimal digit of their names. Each shard has its own
# part of the room, so a run that writes few entries has few to look through when it makes room.
SHARDS = 16

_NAME_BYTES = 20  # how much of the hash is used as an entry's name
_CHECKSUM_BYTES = 4
_WASTE_BYTES = 4096  # An entry is taken to waste one block of the disk, on top of its size.
_GRAMMAR = "tree_sitter_java_orchard"  # the package that holds the Java grammar, a fork of tree-sitter-java


class _StoredEntry(NamedTuple):
    last_used: int  # first, so that entries sort by it
    size: int
    path: str


class Cache:
    """The cache as one run sees it. Call `close` at the end, to bring it back within its size."""

    def __init__(self, folder: Path, project: Project, question: Question[Any], most_bytes: int = MOST_BYTES) -> None:
        self._folder = os.fspath(folder)
        self._project = project
        self._room_per_shard = most_bytes // SHARDS
        asked = (type(question).__module__, type(question).__qualname__, vars(question))
        # A profile can tell two modules' files apart, though each has the same relative path from its own module.
        here = os.getcwdb() if project.evidence else b""
        settings = (project.encoding, project.smoothing, here, project.evidence_hashes)
        self._shared_hash = sha256(msgpack.encode((_hash_of_cfgprob(), asked, settings)))  # the same for every file
        self._decode = msgpack.Decoder(Outcome[question.answer_type()]).decode  # type: ignore[misc]
        self._written: dict[str, int] = {}  # for each shard that was written to: the bytes since it was last trimmed

    def name(self, file: JavaFile) -> str:
        """Return the name of the entry for a file, whether or not there is one."""
        digest = self._shared_hash.copy()
        digest.update(file.path.encode() + b"\0")
        digest.update(file.read_bytes())
        return digest.digest()[:_NAME_BYTES].hex()

    def load(self, name: str) -> Outcome[Any] | None:
        """Return the outcome in an entry, or None if the entry is missing, damaged or out of date."""
        path = os.path.join(self._shard_of(name), name)
        try:
            with open(path, "rb", buffering=0) as file:
                data = memoryview(file.read())
            content = data[_CHECKSUM_BYTES:]
            if data[:_CHECKSUM_BYTES] != _checksum(name, content):
                return None
            outcome: Outcome[Any] = self._decode(content)
        except (OSError, MsgspecError):
            return None
        with suppress(OSError):
            os.utime(path)  # This marks it as used, for `_trim`.
        return outcome if self._project.is_unchanged(outcome.consulted) else None

    def store(self, name: str, outcome: Outcome[Any]) -> None:
        shard = self._shard_of(name)
        content = msgpack.encode(outcome)
        draft = os.path.join(shard, f"{name}.{os.urandom(4).hex()}")
        try:
            if shard not in self._written:
                os.makedirs(self._folder, 0o700, exist_ok=True)  # Answers quote source code, so they are private.
                os.makedirs(shard, exist_ok=True)
                self._written[shard] = 0
            self._written[shard] += len(content) + _WASTE_BYTES
            with open(draft, "xb", buffering=0) as file:
                file.write(_checksum(name, content) + content)
            os.replace(draft, os.path.join(shard, name))
        except OSError:
            with suppress(OSError):
                os.remove(draft)
            return
        if self._written[shard] > self._room_per_shard // 2:  # A huge run must not fill the disk before it closes.
            self._trim(shard)

    def close(self) -> None:
        for shard in self._written:
            self._trim(shard)

    def _shard_of(self, name: str) -> str:
        return os.path.join(self._folder, name[0])

    def _trim(self, shard: str) -> None:
        """Keep the most recently used entries of a shard, as many as fit in its room, and remove the rest."""
        self._written[shard] = 0
        used = 0
        for entry in sorted(_list_entries(shard), reverse=True):
            used += entry.size + _WASTE_BYTES
            if used > self._room_per_shard:
                with suppress(OSError):
                    os.remove(entry.path)


def open_cache(project: Project, question: Question[Any]) -> Cache | None:
    """Return the user's cache, or None if the answers to this question cannot be kept."""
    if question.answer_type() is None:
        return None
    if not project.is_cacheable:
        return None
    return Cache(find_cache_folder() / "answers", project, question)


def _list_entries(shard: str) -> list[_StoredEntry]:
    """Return the entries and abandoned drafts in a shard. The user chooses the folder, so other files are left out."""
    entries = []
    with suppress(OSError), os.scandir(shard) as listing:
        for file in listing:
            if _is_entry_name(file.name.partition(".")[0]):
                with suppress(OSError):  # Another run may just have removed it.
                    status = file.stat()
                    entries.append(_StoredEntry(status.st_mtime_ns, status.st_size, file.path))
    return entries


def _is_entry_name(name: str) -> bool:
    try:
        return len(bytes.fromhex(name)) == _NAME_BYTES
    except ValueError:
        return False


def _checksum(name: str, content: bytes | memoryview) -> bytes:
    """The name is included, so that an entry which ends up under another's name counts as damaged."""
    return crc32(content, crc32(name.encode())).to_bytes(_CHECKSUM_BYTES)


@cache
def _hash_of_cfgprob() -> bytes:
    """Return a hash of Python's version, cfgprob's code and the Java grammar.

    The version number would not do, since two commits can share one. Nor would the dates of the files, since CI
    installs cfgprob afresh before it restores a cache.
    """
    digest = sha256(sys.version.encode())
    for package in ("cfgprob", "cfgprob.frontends", "cfgprob.profiles", _GRAMMAR):
        for file in _files_of_package(package):
            # Our compiled modules are left out because their sources are hashed. The grammar comes only compiled.
            if package == _GRAMMAR or not file.name.endswith((".so", ".pyd")):
                digest.update(file.name.encode() + file.read_bytes())
    return digest.digest()


def _files_of_package(package: str) -> Iterator[Path]:
    """Yield the files of an installed package, in a fixed order."""
    spec = find_spec(package)
    if not spec or not spec.submodule_search_locations:
        return
    for root in spec.submodule_search_locations:
        for folder, subfolders, names in os.walk(root):
            # `frontends` and `profiles` are links in a checkout, and `os.walk` follows no links. So they are always
            # left out here, and hashed as packages of their own.
            subfolders[:] = sorted(set(subfolders) - {"__pycache__", "frontends", "profiles"})
            for name in sorted(names):
                yield Path(folder, name)
