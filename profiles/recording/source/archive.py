"""Reads and writes `recording.zip`, the part of a work folder that says what the counters mean.

Counts may be collected long after the build, by a later cfgprob, and when the user's sources have changed. So the
archive holds all that is needed, and no absolute path:

    manifest.json         the format's version, and the files that have counters
    tables/KEY.msgpack    for each of those files, the table of `frontends/counters.py`
    src/shop/Cart.java    each source as it was, without counters, under its path in the project

Every version of the format must stay readable. To change the manifest or the tables, raise `VERSION`, keep a reader
for the old form, and add a folder in the new form to `tests/fixtures/recording`.

Version 1 has no version number and no tables. `frontends/java/probes/version1` works its tables out.
"""

import io
import zlib
from collections.abc import Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import msgspec
from msgspec import Struct

from cfgprob.frontends.counters import MethodCounters
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.saving import save

VERSION = 2
_MANIFEST = "manifest.json"


class CountedSource(Struct):
    """What the manifest says of one source file that has counters."""

    path: str  # relative to the project
    key: str  # names its line in the count files
    size: int  # the length of its array of counters
    methods: list[str]  # the methods that are known never to have run, if no count file has its key


class Archive(Struct):
    files: list[CountedSource]
    texts: dict[str, str]  # by path; also those without counters, as they may declare exception types
    tables: dict[str, list[MethodCounters]]  # by key


class Version1Archive(Struct):
    """Instead of tables, it holds the settings with which the counters were inserted."""

    files: list[CountedSource]
    texts: dict[str, str]
    constant_names: set[str]  # names that were taken for constants of other files
    skipped: list[str]  # the methods named by `--skip`


class _Header(Struct):
    """All that the manifests of all versions, later ones too, have in common."""

    version: int = 1


class _Manifest(Struct):
    version: int
    files: list[CountedSource]


class _Version1Vocabulary(Struct):
    constants: set[str]


class _Version1Manifest(Struct):
    vocabulary: _Version1Vocabulary
    skipped: list[str]
    files: list[CountedSource]


def write_archive(path: Path, archive: Archive) -> None:
    data = io.BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED, compresslevel=1) as zipped:
        zipped.writestr(_MANIFEST, msgspec.json.encode(_Manifest(VERSION, archive.files)))
        for key, table in archive.tables.items():
            zipped.writestr(_table_name(key), msgspec.msgpack.encode(table))
        for name, text in archive.texts.items():
            zipped.writestr(name, text.encode(errors="surrogatepass"))
    save(path, [data.getvalue()])


def read_archive(path: Path) -> Archive | Version1Archive:
    try:
        with ZipFile(path) as zipped:
            members = {name: zipped.read(name) for name in zipped.namelist()}
        manifest = members.pop(_MANIFEST)
        version = msgspec.json.decode(manifest, type=_Header).version
        if version == 1:
            return _read_version1(manifest, members)
        if version <= VERSION:
            return _read_current(manifest, members)
    except (BadZipFile, EOFError, KeyError, ValueError, msgspec.DecodeError, zlib.error) as error:
        raise InputError(str(path), None, f"is damaged ({error}): restore it, or build again") from None
    message = (
        f"a later cfgprob built this work folder, in version {version} of the format, and this one reads up to "
        f"version {VERSION}: upgrade cfgprob, or build again"
    )
    raise InputError(str(path.parent), None, message)


def _read_current(manifest: bytes, members: dict[str, bytes]) -> Archive:
    files = msgspec.json.decode(manifest, type=_Manifest).files
    tables = {}
    for file in files:
        tables[file.key] = msgspec.msgpack.decode(members.pop(_table_name(file.key)), type=list[MethodCounters])
    return Archive(files, _read_texts(members, files), tables)


def _read_version1(manifest: bytes, members: dict[str, bytes]) -> Version1Archive:
    found = msgspec.json.decode(manifest, type=_Version1Manifest)
    return Version1Archive(found.files, _read_texts(members, found.files), found.vocabulary.constants, found.skipped)


def _read_texts(members: Mapping[str, bytes], files: list[CountedSource]) -> dict[str, str]:
    for file in files:
        if file.path not in members:
            raise ValueError(f"{file.path} is missing")
    return {name: data.decode(errors="surrogatepass") for name, data in members.items()}


def _table_name(key: str) -> str:
    return f"tables/{key}.msgpack"
