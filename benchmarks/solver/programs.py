"""Loads the flow graphs of real programs: modules of the JDK, and libraries that the paper measured."""

import subprocess
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import jdk
from benchmarks.artifacts import fetch
from cfgprob.solver.inputs import Ints

LIBRARIES = {  # The Maven coordinates of each library.
    "asm-3.1": "asm:asm:3.1",
    "commons-io-1.3.1": "commons-io:commons-io:1.3.1",
    "commons-logging-1.0.4": "commons-logging:commons-logging:1.0.4",
    "commons-codec-1.3": "commons-codec:commons-codec:1.3",
    "commons-httpclient-3.1": "commons-httpclient:commons-httpclient:3.1",
    "janino-2.5.15": "org.codehaus.janino:janino:2.5.15",
    "junit-3.8.1": "junit:junit:3.8.1",
    "lucene-core-2.4": "org.apache.lucene:lucene-core:2.4.0",
    "lucene-demos-2.4": "org.apache.lucene:lucene-demos:2.4.0",
    "xml-apis-1.3.04": "xml-apis:xml-apis:1.3.04",
}


class Program(NamedTuple):
    """All the methods of a program, side by side in one graph."""

    name: str
    offsets: Ints  # method m has the vertices from offsets[m] to offsets[m + 1] - 1
    sources: Ints  # edge i runs from sources[i] to targets[i]; the edges are sorted by source
    targets: Ints
    order: Ints  # the order of elimination that the parse trees give

    @property
    def size(self) -> int:
        return int(self.offsets[-1])


def load(name: str) -> Program:
    """Parse a library or a JDK module. Raise `LookupError` if its sources cannot be had."""
    from cfgprob.frontends.decoding import decode
    from cfgprob.frontends.java import JavaSource, read_java

    offsets, sources, targets, order = [0], [], [], []
    for path, data in _files(name):
        for flow in read_java(JavaSource(path, decode(data, path))).flows:
            shift = offsets[-1]
            sources += [shift + vertex for vertex in flow.sources()]
            targets += [shift + vertex for vertex in flow.targets]
            order += [shift + vertex for vertex in flow.order]
            offsets.append(shift + flow.size)
    return Program(name, *(np.array(numbers, np.int32) for numbers in (offsets, sources, targets, order)))


def _files(name: str) -> Iterator[tuple[str, bytes]]:
    """Yield the path and the content of each of the program's Java files."""
    if name in LIBRARIES:
        with zipfile.ZipFile(sources_jar(name)) as jar:
            yield from ((path, jar.read(path)) for path in sorted(jar.namelist()) if path.endswith(".java"))
    else:
        yield from ((str(path), path.read_bytes()) for path in sorted(jdk.module_sources(name).rglob("*.java")))


def sources_jar(name: str) -> Path:
    """Return the path of a library's sources, which Maven fetches if need be."""
    try:
        return fetch(LIBRARIES[name], "sources")
    except (OSError, subprocess.CalledProcessError):
        raise LookupError(f"Maven is not installed, or cannot resolve the sources of {LIBRARIES[name]}") from None
