"""Answers on disk, one entry per file and question.

An entry's name is a hash of all that the answer depends on: this program, the question, the settings, the evidence,
and the file's path and content. Which other files it depends on is known only afterwards, so the entry lists those.
It is a checksum and MessagePack, never a pickle. It is written under another name and renamed, so runs can overlap.
Nothing that goes wrong here is an error: it is a miss.
"""

import os
import sys
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from zlib import crc32

from msgspec import MsgspecError, msgpack

from cfgprob.engine.question import Outcome, Question
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

MOST_BYTES = 512 << 20
SHARDS = 16  # folders, each with its part of the room, so that a small run has little to look through
_BLOCK = 4096  # what an entry is taken to waste on disk


class Cache:
    def __init__(self, folder: Path, project: Project, question: Question[Any], most_bytes: int = MOST_BYTES) -> None:
        self._folder, self._project, self._room = os.fspath(folder), project, most_bytes // SHARDS
        asked = type(question).__module__, type(question).__qualname__, vars(question)
        settings = project.encoding, project.smoothing, project.fingerprints
        self._context = sha256(msgpack.encode((_program(), asked, settings)))
        self._decode = msgpack.Decoder(Outcome[question.answer_type()]).decode  # type: ignore[misc]
        self._written: dict[str, int] = {}  # by shard: bytes since it was last trimmed

    def name(self, file: JavaFile) -> str:
        digest = self._context.copy()
        digest.update(file.path.encode() + b"\0")
        digest.update(file.read_bytes())
        return digest.hexdigest()[:40]

    def load(self, name: str) -> Outcome[Any] | None:
        path = os.path.join(self._folder, name[0], name)
        try:
            with open(path, "rb", buffering=0) as file:
                data = memoryview(file.read())
            if data[:4] != _checksum(name, data[4:]):
                return None
            outcome: Outcome[Any] = self._decode(data[4:])
        except (OSError, MsgspecError):
            return None
        with suppress(OSError):
            os.utime(path)  # the least recently used go first
        return outcome if self._project.is_unchanged(outcome.consulted) else None

    def store(self, name: str, outcome: Outcome[Any]) -> None:
        shard, data = os.path.join(self._folder, name[0]), msgpack.encode(outcome)
        draft = os.path.join(shard, f"{name}.{os.urandom(4).hex()}")
        try:
            if shard not in self._written:
                os.makedirs(self._folder, 0o700, exist_ok=True)
                os.makedirs(shard, exist_ok=True)
            self._written[shard] = self._written.get(shard, 0) + len(data) + _BLOCK
            with open(draft, "xb", buffering=0) as file:
                file.write(_checksum(name, data) + data)
            os.replace(draft, os.path.join(shard, name))
        except OSError:
            with suppress(OSError):
                os.remove(draft)
            return
        if self._written[shard] > self._room // 2:
            self._trim(shard)

    def close(self) -> None:
        for shard in self._written:
            self._trim(shard)

    def _trim(self, shard: str) -> None:
        """Removes only files that are named as ours are, wherever the user has put the cache."""
        self._written[shard], entries, used = 0, [], 0
        with suppress(OSError), os.scandir(shard) as listing:
            for entry in listing:
                with suppress(OSError, ValueError):
                    if len(bytes.fromhex(entry.name.partition(".")[0])) == 20:
                        entries.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
        for _, size, path in sorted(entries, reverse=True):
            used += size + _BLOCK
            if used > self._room:
                with suppress(OSError):
                    os.remove(path)


def open_cache(project: Project, question: Question[Any]) -> Cache | None:
    """None if the answers depend on something that cannot be hashed."""
    if question.answer_type() is None or len(project.fingerprints) != len(project.evidence):
        return None
    if not (folder := os.environ.get("CFGPROB_CACHE_DIR")):
        from platformdirs import user_cache_dir

        folder = user_cache_dir("cfgprob", appauthor=False)
    return Cache(Path(folder, "answers"), project, question)


def _checksum(name: str, data: bytes | memoryview) -> bytes:
    return crc32(data, crc32(name.encode())).to_bytes(4)


@cache
def _program() -> bytes:
    """By content, since two commits can share a version number, and CI installs afresh before it restores a cache."""
    digest = sha256(sys.version.encode())
    for package in ("cfgprob", "cfgprob.frontends", "cfgprob.profiles", "tree_sitter_java_orchard"):
        spec = find_spec(package)
        for root in (spec and spec.submodule_search_locations) or ():
            for folder, below, names in os.walk(root):
                below[:] = sorted(each for each in below if each not in ("__pycache__", "frontends", "profiles"))
                for name in sorted(names):
                    if package == "tree_sitter_java_orchard" or not name.endswith((".so", ".pyd")):
                        digest.update(name.encode() + Path(folder, name).read_bytes())
    return digest.digest()
