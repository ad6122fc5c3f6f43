"""Reads the text of a model file, which may be compressed.

The first bytes decide, and not the name: standard input has none, and stormpy writes plain text even to `model.drn.gz`.
PRISM compresses the text itself, whereas Storm's exporter first puts it into a tar archive.
"""

import bz2
import gzip
import lzma
import sys
import tarfile
import zlib
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError

MOST_BYTES = 1 << 30  # A small file can unpack to any size, and parsing takes many times the memory of the text.
_PIECE = 1 << 20  # how many bytes are unpacked at a time
_OPENERS: dict[bytes, Callable[[BytesIO], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open, b"BZh": bz2.open}
_UNREADABLE = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd"}
_TAR_MARK = slice(257, 262)  # where a tar archive says `ustar`


def read_text(path: str) -> str:
    """Return the text of a file, or of standard input if the path is `-`."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    for mark, name in _UNREADABLE.items():
        if data.startswith(mark):
            raise InputError(path, None, f"is compressed with {name}: unpack it first, or use gzip or xz")
    try:
        data = _decompress(data, path)
        if data[_TAR_MARK] == b"ustar" and b"\0" in data[: _TAR_MARK.start]:
            data = _take_only_file(data, path)
    except (OSError, EOFError, lzma.LZMAError, zlib.error, tarfile.TarError) as error:
        raise InputError(path, None, f"is compressed, but cannot be unpacked: {error}. Export it again") from None
    return decode(data, path)


def _decompress(data: bytes, path: str) -> bytes:
    opener = next((opener for mark, opener in _OPENERS.items() if data.startswith(mark)), None)
    if opener is None:
        return data
    unpacked = BytesIO()
    with opener(BytesIO(data)) as stream:
        while piece := stream.read(_PIECE):
            unpacked.write(piece)
            if unpacked.tell() > MOST_BYTES:
                raise InputError(path, None, f"unpacks to over {MOST_BYTES >> 20} MB: unpack it first, to try anyway")
    return unpacked.getvalue()


def _take_only_file(data: bytes, path: str) -> bytes:
    """Return the content of the one file in a tar archive. Nothing is written to the disk."""
    with tarfile.open(fileobj=BytesIO(data), mode="r:") as archive:
        members = [member for member in archive if member.isfile()]
    if any(member.name.removeprefix("./") == "index.json" for member in members):
        raise InputError(path, None, "is in the binary format UMB, which is not read: export the model as .drn")
    if len(members) != 1:
        raise InputError(path, None, f"is an archive of {len(members)} files: unpack it, and give the model's file")
    return data[members[0].offset_data :][: members[0].size]
