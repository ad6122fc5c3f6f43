"""The work folder of one recording. It holds all that turning counts into a profile needs, however much later.

project/NAME/    the copy, with counters
counts/          a count file from each JVM
recording.zip    the sources as they were, and a manifest
"""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

import msgspec
from msgspec import Struct

from cfgprob.frontends.counters import CountedFile
from cfgprob.frontends.decoding import decode, detect_encoding
from cfgprob.frontends.java import JavaSource, Library
from cfgprob.frontends.java.probes import Vocabulary, add_counters, find_obstacle, is_test
from cfgprob.frontends.java.probes.files import OWNER_PREFIX
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.merging import merge
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.recording.source.builds import relax_gradle
from cfgprob.profiles.recording.source.copying import copy_project
from cfgprob.profiles.recording.source.counts import add_up, find_count_files
from cfgprob.profiles.recording.translating import translate

_MANIFEST = "manifest.json"


class _File(Struct):
    path: str
    key: str
    size: int
    methods: list[str]  # those that are known never to have run if the file has no counts


class _Manifest(Struct):
    name: str
    vocabulary: Vocabulary
    skipped: list[str]
    files: list[_File]


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.realpath(folder))
        self.counts = self.folder / "counts"
        self._archive = self.folder / "recording.zip"

    def copy_of(self, project: Path) -> Path:
        """It has the project's name, which builds use."""
        return self.folder / "project" / project.name

    def clear(self, project: Path) -> None:
        """Removes an earlier recording, and nothing else."""
        if project.is_relative_to(self.folder):
            raise InputError(str(self.folder), None, "the work folder holds the project: choose another")
        if self.folder.exists() and not self._archive.is_file() and (self.folder.is_file() or os.listdir(self.folder)):
            raise InputError(str(self.folder), None, "exists, and is no work folder: name a new or empty folder")
        for part in (self.folder / "project", self.counts):
            if part.exists():
                shutil.rmtree(part)
        self.counts.mkdir(parents=True)
        self._archive.write_bytes(b"")
        (self.folder / ".gitignore").write_text("*\n")

    def prepare(
        self,
        project: Path,
        paths: Iterable[str],
        around: Iterable[str] = (),
        *,
        tests: bool = False,
        skipped: Sequence[str] = (),
        encoding: str | None = None,
        progress: Callable[[int], object] = lambda _: None,
    ) -> tuple[int, list[Problem]]:
        """Copies the project, and adds counters to the Java files at these relative paths. Returns to how many.

        Exception types and constants are also looked up in the files `around`.
        """
        copy = self.copy_of(project)
        problems = copy_project(project, copy, self.folder)
        relax_gradle(copy)
        texts, encodings = _read_sources(copy, paths, encoding, problems)
        chosen = list(texts)
        texts = _read_sources(copy, set(around) - texts.keys(), encoding, [])[0] | texts
        manifest, library = _Manifest(project.name, Vocabulary(), list(skipped), []), _library(texts)
        for text in texts.values():
            manifest.vocabulary.learn(text)
        obstacles, unmet = dict[str, None](), set(skipped)
        for path in chosen:
            progress(len(texts[path]))
            source = JavaSource(path, texts[path])
            if obstacle := find_obstacle(source):
                obstacles[obstacle] = None
            elif tests or not is_test(source):
                counted = self._add_counters(source, library, manifest)
                problems += counted.problems
                unmet.difference_update(flow.id for flow in counted.file.flows)
                if counted.methods:
                    _replace(copy / path, counted.text.encode(encodings[path]))
                    known = [method.name for method in translate(counted, {})]
                    manifest.files.append(_File(path, counted.key, counted.size, known))
        problems += (Problem("", None, obstacle) for obstacle in obstacles)
        remedy = "give its id as `analyze` shows it, such as shop.Cart.add(Item,int)"
        problems += (Problem("", None, f"--skip {name} matches no method: {remedy}") for name in sorted(unmet))
        with ZipFile(self._archive, "w") as archive:
            archive.writestr(_MANIFEST, msgspec.json.encode(manifest))
            for path, text in texts.items():
                archive.writestr(path, text.encode(errors="surrogatepass"))
        return len(manifest.files), problems

    def has_compiled(self) -> bool:
        """Whether any class with counters is in the copy."""
        return any(name.startswith(OWNER_PREFIX) for _, _, names in os.walk(self.folder / "project") for name in names)

    def collect(self, more: Sequence[Path] = ()) -> tuple[Profile | None, list[Problem]]:
        """From the folder's own count files and these. There is no profile if no counted code has run."""
        manifest, texts = self._open()
        files = find_count_files([*more, self.counts] if self.counts.exists() else more)
        sums, problems = add_up(files, {file.key: file.size for file in manifest.files})
        if not sums:
            return None, problems
        parts = []
        library = _library(texts)
        for file in manifest.files:
            found = [MethodProfile(name, None, 0, None, []) for name in file.methods]
            if file.key in sums:
                counted = self._add_counters(JavaSource(file.path, texts[file.path]), library, manifest)
                if counted.key != file.key:
                    raise InputError(str(self.folder), None, "another version of cfgprob built this: collect with that")
                found = translate(counted, sums[file.key])
            parts.append(Profile("", True, found))
        return merge(parts), problems  # a class can be in two modules

    def _add_counters(self, source: JavaSource, library: Library, manifest: _Manifest) -> CountedFile:
        return add_counters(source, library, manifest.vocabulary, str(self.counts), manifest.skipped)

    def _open(self) -> tuple[_Manifest, dict[str, str]]:
        if not self._archive.is_file():
            raise InputError(
                str(self.folder), None, "is no work folder: name the one that `record --work` has built in"
            )
        try:
            with ZipFile(self._archive) as archive:
                manifest = msgspec.json.decode(archive.read(_MANIFEST), type=_Manifest)
                names = [name for name in archive.namelist() if name != _MANIFEST]
                return manifest, {name: archive.read(name).decode(errors="surrogatepass") for name in names}
        except (BadZipFile, KeyError, ValueError, msgspec.DecodeError) as error:
            raise InputError(str(self._archive), None, f"is damaged ({error}): restore it, or build again") from None


def _read_sources(
    copy: Path, paths: Iterable[str], preferred: str | None, problems: list[Problem]
) -> tuple[dict[str, str], dict[str, str]]:
    """The text and the encoding of each, by its own path in the copy rather than that of a link to it."""
    texts, encodings = {}, {}
    for written in paths:
        file = Path(os.path.realpath(copy / written))
        if not file.is_relative_to(copy):
            problems.append(Problem(written, None, "is not counted, as it is outside the current folder"))
        elif file.is_file():
            data, path = file.read_bytes(), file.relative_to(copy).as_posix()
            try:
                texts[path], encodings[path] = decode(data, path, preferred), detect_encoding(data, preferred)
            except InputError as error:
                problems.append(error.problem)
    return texts, encodings


def _library(texts: Mapping[str, str]) -> Library:
    by_stem: dict[str, list[str]] = {}
    for path in sorted(texts):
        by_stem.setdefault(PurePosixPath(path).stem, []).append(path)

    def find_sources(stem: str) -> Iterator[JavaSource]:
        return (JavaSource(path, texts[path]) for path in by_stem.get(stem, ()))

    return Library(find_sources)


def _replace(file: Path, data: bytes) -> None:
    """It may be read-only."""
    file.unlink()
    file.write_bytes(data)
