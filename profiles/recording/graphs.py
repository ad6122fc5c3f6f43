"""Reads recorded sources into the detailed graphs that counts are laid over."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java import JavaSource, Library, read_java


def read_in_detail(source: JavaSource, library: Library) -> FileFlows:
    return read_java(source, library, lambda _: True)


def make_library(texts: Mapping[str, str]) -> Library:
    """Let the front end look up exception types in these sources. It asks for files by their name without `.java`."""
    by_stem: dict[str, list[str]] = {}
    for path in sorted(texts):
        by_stem.setdefault(PurePosixPath(path).stem, []).append(path)

    def find_sources(stem: str) -> Iterator[JavaSource]:
        return (JavaSource(path, texts[path]) for path in by_stem.get(stem, ()))

    return Library(find_sources)
