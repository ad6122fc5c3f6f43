"""Knows the XML elements of each report format, and turns them into the records of `records.py`.

`parsing.py` tells a reader of each element as it starts, so no tree is built. Each reader's docstring shows the
elements that it uses, and it passes over all others.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.importers.hits import are_counts
from cfgprob.profiles.importers.records import FileRecord, Format, Line, MethodRecord, ReportRecord

Attributes = dict[str, str]

MOST_QUOTED = 40  # characters of a report that a message may repeat

_MOST_DIGITS = 20  # enough for any `long`
_OVERFLOW = 2**31 - 1  # what Clover writes for a count that has overflowed
_DESCRIBED_TYPE = re.compile(r"\[*(?:L[^;]*;|[A-Z])")  # one type in a JVM descriptor, such as I or [Ljava/lang/String;
_TYPE_ARGUMENTS = re.compile(r"<[^<>]*>")
_COBERTURA_VERSION = re.compile(r"[12]\.\d")  # Cobertura itself ended with 2.1.1.
_TAKEN_OF_ALL = re.compile(r"\((\d{1,9})/(\d{1,9})\)")  # in Cobertura's "50% (1/2)"


def count_parameters(signature: str) -> int:
    """Return the number of parameters in a signature from a report or an id, such as 2 for `f(Map<K, V>, int)`."""
    parameters = signature.partition("(")[2].partition(")")[0]
    while _TYPE_ARGUMENTS.search(parameters):  # Each round removes the innermost ones.
        parameters = _TYPE_ARGUMENTS.sub("", parameters)
    return parameters.count(",") + 1 if parameters.strip() else 0


class Reader(ABC):
    """Collects the records of one report."""

    format: Format

    def __init__(self, path: str, current_line: Callable[[], int]) -> None:
        self.path = path
        self.current_line = current_line  # gives the line of the report that is being read
        self.files: list[FileRecord] = []
        self.package = ""  # the package and the file that the next elements are about
        self.file = FileRecord("", "", "", 0)  # This one takes whatever stands outside any file, and is dropped.

    def read_root(self, attributes: Attributes) -> None:  # noqa: B027 (most formats need nothing from it)
        """Read the outermost element, which had started before the format was known."""

    @abstractmethod
    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        """Read the start of an element. `around` has the tags of those that it is in, the outermost first."""

    def finish(self) -> ReportRecord:
        return ReportRecord(self.path, self.format, self.files)

    def add_file(self, location: str) -> FileRecord:
        location = location.replace("\\", "/")
        record = FileRecord(self.package, location.rpartition("/")[2], location, self.current_line())
        self.files.append(record)
        return record

    def number(self, attributes: Attributes, name: str, default: str = "") -> int:
        """Return an attribute that must be a whole number."""
        text = attributes.get(name, default)
        if not text.removeprefix("-").isdecimal() or len(text) > _MOST_DIGITS:
            cause = f"is `{text[:MOST_QUOTED]}`, which is no whole number" if name in attributes else "is missing"
            raise InputError(self.path, self.current_line(), f"`{name}` {cause}: write the report again")
        return int(text)


class CloverReader(Reader):
    """Reads OpenClover's format.

    <package name="shop"> <file name="Cart.java" path="/src/shop/Cart.java"> <metrics ncloc="40"/>
        <line num="7" type="method" signature="add(Item) : void" count="5"/>
        <line num="8" type="stmt" count="5"/>
        <line num="8" type="cond" truecount="2" falsecount="3"/>
    """

    format = Format.CLOVER

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        if tag == "line":
            self._add_line(attributes)
        elif tag == "metrics":
            if around[-1] == "file" and "ncloc" in attributes:
                self.file.code_lines = self.number(attributes, "ncloc")
        elif tag == "file":
            if "package" not in around:
                self.package = ""
            self.file = self.add_file(attributes.get("path") or attributes.get("name", ""))
        elif tag == "package":
            self.package = attributes.get("name", "").replace("default-pkg", "")

    def _add_line(self, attributes: Attributes) -> None:
        number = self.number(attributes, "num")
        kind = attributes.get("type")
        line = self.file.lines.setdefault(number, Line())
        names = ("truecount", "falsecount") if kind == "cond" else ("count",)
        written = [self.number(attributes, name) for name in names]
        counts = [None if count < 0 or count == _OVERFLOW else count for count in written]
        line.ran |= any(written)
        if kind == "cond":
            line.conditions += ((counts[0], counts[1]),)
        elif kind == "stmt":
            line.statements += (counts[0],)
        elif kind == "method":
            signature = attributes.get("signature", "")
            name = signature.partition("(")[0].partition(",")[0].strip()
            self.file.methods.append(MethodRecord(name, count_parameters(signature), number, counts[0]))


class _BytecodeReader(Reader):
    """Reads a report that was made from class files. There, one source file's records are spread over its classes."""

    def __init__(self, path: str, current_line: Callable[[], int]) -> None:
        super().__init__(path, current_line)
        self.method = MethodRecord("", 0, None)  # the method that the next elements are about
        self.owner = ""  # and their class
        self._records: dict[tuple[str, str], FileRecord] = {}  # by package and location

    def enter_file(self, location: str) -> None:
        key = self.package, location
        if key not in self._records:
            self._records[key] = self.add_file(location)
        self.file = self._records[key]

    def add_method(self, name: str, descriptor: str, line: int | None) -> None:
        parameters = _DESCRIBED_TYPE.findall(descriptor.partition(")")[0])
        self.method = MethodRecord(name, len(parameters), line, owner=self.owner)
        self.file.methods.append(self.method)

    def finish(self) -> ReportRecord:
        """Old versions of JaCoCo, and converters, do not know a class's file, so it is guessed from the class's name.

        For a second top-level class, that gives a file without lines. Only the sources can tell where it belongs.
        """
        homeless: dict[tuple[str, str], list[MethodRecord]] = {}  # by package and folder
        for file in self.files:
            file.homeless = homeless.setdefault((file.package, file.location.rpartition("/")[0]), [])
            if not file.lines:
                file.homeless += file.methods
        return super().finish()


class CoberturaReader(_BytecodeReader):
    """Reads Cobertura's format, in which each line is listed under its method and again under its class.

    <package name="shop"> <class name="shop.Cart" filename="shop/Cart.java">
        <method name="add" signature="(Lshop/Item;)V"> <line number="8" hits="5" condition-coverage="50% (1/2)"/>
    """

    format = Format.COBERTURA

    def read_root(self, attributes: Attributes) -> None:
        self._is_signed = bool(_COBERTURA_VERSION.match(attributes.get("version", "")))

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        if tag == "line":
            number = self.number(attributes, "number")
            self._add_line(number, attributes)
            if "method" in around:
                self.method.line = min(self.method.line or number, number)
        elif tag == "method":
            self.add_method(attributes.get("name", ""), attributes.get("signature", ""), None)
        elif tag == "class":
            self.owner = attributes.get("name", "").replace("/", ".").rpartition(".")[2]
            self.enter_file(attributes.get("filename", ""))
        elif tag == "package":
            self.package = attributes.get("name", "").replace("/", ".").strip(".")

    def _add_line(self, number: int, attributes: Attributes) -> None:
        hits = self.number(attributes, "hits")
        line = self.file.lines.setdefault(number, Line(hits=hits))
        line.ran |= hits != 0
        if hits != line.hits or hits < 0:  # Two classes share the line, or the count has overflowed.
            line.hits = None
        if outcomes := _TAKEN_OF_ALL.search(attributes.get("condition-coverage", "")):
            line.taken = int(outcomes[1])
            line.untaken = max(int(outcomes[2]) - line.taken, 0)

    def finish(self) -> ReportRecord:
        if not are_counts(self.files, self._is_signed):
            self.format = Format.COBERTURA_COVERAGE
        return super().finish()


class JacocoReader(_BytecodeReader):
    """Reads JaCoCo's format. A line has its missed and covered instructions, and its missed and covered branches.

    <group name="module"> <package name="shop">
        <class name="shop/Cart" sourcefilename="Cart.java"> <method name="add" desc="(Lshop/Item;)V" line="8">
            <counter type="LINE" missed="1" covered="3"/>
        <sourcefile name="Cart.java"> <line nr="8" mi="0" ci="3" mb="1" cb="1"/>
    """

    format = Format.JACOCO

    def __init__(self, path: str, current_line: Callable[[], int]) -> None:
        super().__init__(path, current_line)
        self._groups: list[str] = []  # the names of the groups around the current element

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        if tag == "line":
            missed, ran, untaken, taken = (self.number(attributes, name, "0") for name in ("mi", "ci", "mb", "cb"))
            line = Line(ran=ran > 0, complete=missed == 0, taken=taken, untaken=untaken)
            self.file.lines[self.number(attributes, "nr")] = line
        elif tag == "counter":
            if around[-1] == "method" and attributes.get("type") == "LINE":
                self.method.size = self.number(attributes, "missed") + self.number(attributes, "covered")
        elif tag == "method":
            first_line = self.number(attributes, "line") if "line" in attributes else None
            self.add_method(attributes.get("name", ""), attributes.get("desc", ""), first_line)
        elif tag == "class":
            # Old versions do not name a class's file. That of shop/Cart$Line is taken to be Cart.java.
            self.owner = attributes.get("name", "").rpartition("/")[2]
            outermost = self.owner.partition("$")[0]
            self._enter_file_in_groups(attributes.get("sourcefilename") or f"{outermost}.java")
        elif tag == "sourcefile":
            self._enter_file_in_groups(attributes.get("name", ""))
        elif tag in ("group", "package"):
            del self._groups[around.count("group") :]  # These groups have ended.
            if tag == "group":
                self._groups.append(attributes.get("name", ""))
            self.package = attributes.get("name", "").replace("/", ".")

    def _enter_file_in_groups(self, name: str) -> None:
        self.enter_file("/".join([*self._groups, name]))
