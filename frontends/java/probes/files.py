"""Adds counters to a whole file, and says which files should have none."""

import hashlib
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path

from cfgprob.frontends.counters import CountedFile, Counters
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.methods import read_java
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.syntax import parts
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.probes.bodies import probe_method
from cfgprob.frontends.java.probes.constancy import Constancy, Vocabulary
from cfgprob.frontends.java.probes.edits import Edits, Layer
from cfgprob.frontends.java.probes.probing import Probing
from cfgprob.frontends.java.probes.size import LIMIT, estimate_size
from cfgprob.frontends.java.resolution.throwables import Library
from cfgprob.frontends.problems import Problem

OWNER_PREFIX = "$Cfgprob"
_PACKAGE = re.compile(r"^\s*package\s+([\w$.]+)\s*;", re.MULTILINE)
_NOT_PRODUCT = re.compile(r"tests?|it|jmh|resources|buildSrc|test[A-Z-].*|.+(?:Test|-test)s?").fullmatch
_TEST_IMPORT = re.compile(r"^import\s+(?:static\s+)?(org\.junit|org\.testng|junit)\.", re.MULTILINE)
_UNDER_THE_COUNTERS = re.compile(
    r"java\.(?:lang|io|nio|security|util\.concurrent)\b.*|java\.util|sun\.(?:nio|security|invoke|reflect)\b.*"
    r"|jdk\.internal\.(?:access|constant|event|loader|misc|module|ref|reflect|util|vm)\b.*"
).fullmatch


def add_counters(
    source: JavaSource, library: Library, vocabulary: Vocabulary, folder: str, skipped: Collection[str] = ()
) -> CountedFile:
    """The program will write its counts into `folder`. Methods whose ids are in `skipped` get no counters."""
    file = read_java(source, library, lambda _: True)
    owner = OWNER_PREFIX + _digest(source.path + source.text)[:10]
    constancy, edits, size = Constancy(context_of(file).scopes, vocabulary), Edits(), 1
    methods: list[Counters] = []
    problems = list(file.problems)
    with deep_recursion():
        for flow in file.flows:
            if flow.id in skipped or _is_thread_id(file, flow):
                continue
            probing = Probing(context_of(file), constancy, flow, owner, size)
            probe_method(probing)
            if estimate_size(probing) > LIMIT:
                message = f"{flow.id} is not counted: that could take it past the JVM's 64 KB limit. Split it up"
                problems.append(Problem(source.path, source.line(flow.name_start), message))
            elif probing.size > size:
                methods.append(probing.counters)
                edits.extend(probing.edits)
                size = probing.size
    key = _digest(owner + repr(edits.added()))
    if methods:
        unit = context_of(file).unit
        end = parts(unit.root)[-1].end_byte
        modifiers = "static final" if unit.root.id in unit.by_body else "final"  # a compact file has only members
        edits.wrap(end, end, _counting_class(owner, modifiers, size, key, folder), "", Layer.BODY)
    return CountedFile(file, edits.apply(source), key, size, methods, problems)


def is_test(source: JavaSource) -> bool:
    """By the folders above its packages, or by what it imports. Resources and build logic count as tests."""
    package = _package(source)
    folders, names = source.path.split("/")[:-1], package.split(".")
    if folders[-len(names) :] == names:
        folders = folders[: -len(names)]
    if "main" in folders and "resources" not in folders and "buildSrc" not in folders:
        folders = folders[: max(folders.index("main") - 2, 0)]
        return "src" in folders and any(map(_NOT_PRODUCT, folders[folders.index("src") :]))
    framework = _TEST_IMPORT.search(source.text)
    return any(map(_NOT_PRODUCT, folders)) or bool(framework and not package.startswith(framework[1]))


def find_obstacle(source: JavaSource) -> str | None:
    """Why this file can take no counters at all."""
    if _UNDER_THE_COUNTERS(package := _package(source)):
        return f"package {package} is not counted, as the counters themselves run on it"
    return None


def _package(source: JavaSource) -> str:
    found = _PACKAGE.search(source.text)
    return found[1] if found else ""


def _is_thread_id(file: FileFlows, flow: Flow) -> bool:
    """The counting class calls `Thread.getId`."""
    owner = context_of(file).unit.types.get(flow.id.removesuffix(".getId()"))
    return bool(owner and any(name.endswith("Thread") for name in owner.supertypes))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


@cache
def _template() -> str:
    text = Path(__file__).with_name("counting_class.txt").read_text("utf-8")
    return " ".join(line.strip() for line in text.splitlines() if not line.lstrip().startswith("//"))


def _counting_class(owner: str, modifiers: str, size: int, key: str, folder: str) -> str:
    values = {
        "OWNER": owner,
        "MODIFIERS": modifiers,
        "SIZE": str(size),
        "KEY": key,
        "WRITER": f"cfgprob {_digest(folder)}",
        "FOLDER": _escape(folder),
    }
    return " " + re.sub(r"@([A-Z]+)@", lambda match: values[match[1]], _template())


def _escape(text: str) -> str:
    """For a string literal, in ASCII."""
    data = text.encode("utf-16-be", "surrogatepass")
    units = [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]
    return "".join(
        f"\\u{unit:04x}" if unit > 126 else f"\\{unit:03o}" if unit < 32 or chr(unit) in '"\\' else chr(unit)
        for unit in units
    )
