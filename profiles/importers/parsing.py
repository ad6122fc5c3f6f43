"""Report XML to a `Report`, in one pass. Its content tells its format. No DTD is fetched and no entity expanded."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from xml.parsers import expat

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.importers.records import FileRecord, Format, Line, Method, Report

Attributes = dict[str, str]

_FORMATS = "give the XML report of OpenClover, Cobertura or JaCoCo"
_OVERFLOW = 2**31 - 1  # what Clover writes for it
_DECLARED = re.compile(rb"<\?xml[^>]{0,60}encoding=[\"']([\w.-]+)").match
_DESCRIBED = re.compile(r"\[*(?:L[^;]*;|[A-Z])").findall
_TYPE_ARGUMENTS = re.compile(r"<[^<>]*>")
_OUTCOMES = re.compile(r"\((\d{1,9})/(\d{1,9})\)").search
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def is_xml(data: bytes) -> bool:
    """In any encoding: no profile starts with `<`."""
    return data[:1024].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def parse_report(data: bytes, path: str) -> Report:
    return _Parser(path).parse(_decode(data, path))


def _decode(data: bytes, path: str) -> str:
    """Tools declare UTF-8 and write something else, so only another declaration is believed."""
    if declared := _DECLARED(data):
        with suppress(LookupError, UnicodeError):
            if not (name := codecs.lookup(declared[1].decode()).name).startswith("utf"):
                return data.decode(name)
    return decode(data, path)


def count_parameters(signature: str) -> int:
    """In a signature as Java writes it."""
    text, found = signature.partition("(")[2].partition(")")[0], 1
    while found:
        text, found = _TYPE_ARGUMENTS.subn("", text)
    return text.count(",") + 1 if text.strip() else 0


class _Reader:
    """One format. It is told of each element as that starts."""

    format: Format

    def __init__(self, path: str, position: Callable[[], int]) -> None:
        self.path, self.position = path, position
        self.files: list[FileRecord] = []
        self.package = ""
        self.file = FileRecord("", "", "", 0)  # takes what stands outside any file

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        raise NotImplementedError

    def open_file(self, location: str) -> FileRecord:
        location = location.replace("\\", "/")
        self.files.append(FileRecord(self.package, location.rpartition("/")[2], location, self.position()))
        return self.files[-1]

    def number(self, attributes: Attributes, name: str, default: str = "") -> int:
        text = attributes.get(name, default)
        if not text.removeprefix("-").isdecimal() or len(text) > 20:
            cause = f"is `{text[:40]}`, which is no whole number" if name in attributes else "is missing"
            raise InputError(self.path, self.position(), f"`{name}` {cause}: write the report again")
        return int(text)

    def finish(self) -> Report:
        return Report(self.path, self.format, self.files)


class _Clover(_Reader):
    format = Format.CLOVER

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        if tag == "line":
            self._add_line(attributes)
        elif tag == "file":
            self.package = self.package if "package" in around else ""
            self.file = self.open_file(attributes.get("path") or attributes.get("name", ""))
        elif tag == "package":
            self.package = attributes.get("name", "").replace("default-pkg", "")

    def _add_line(self, attributes: Attributes) -> None:
        number, kind = self.number(attributes, "num"), attributes.get("type")
        line = self.file.lines.get(number) or self.file.lines.setdefault(number, Line())
        names = ("truecount", "falsecount") if kind == "cond" else ("count",)
        written = [self.number(attributes, name) for name in names]
        counts = [count if 0 <= count != _OVERFLOW else None for count in written]
        line.ran |= any(written)
        if kind == "cond":
            line.conditions += ((counts[0], counts[1]),)
        elif kind == "stmt":
            line.statements += (counts[0],)
        elif kind == "method":
            signature = attributes.get("signature", "")
            name = signature.partition("(")[0].partition(",")[0].strip()
            self.file.methods.append(Method(name, count_parameters(signature), number, counts[0]))


class _Bytecode(_Reader):
    """A file's records are spread over its classes."""

    def __init__(self, path: str, position: Callable[[], int]) -> None:
        super().__init__(path, position)
        self.known: dict[tuple[str, str], FileRecord] = {}
        self.method = Method("", 0, None)

    def enter_file(self, location: str) -> None:
        key = self.package, location
        self.file = self.known.get(key) or self.known.setdefault(key, self.open_file(location))

    def add_method(self, name: str, descriptor: str, line: int | None) -> None:
        self.method = Method(name, len(_DESCRIBED(descriptor.partition(")")[0])), line)
        self.file.methods.append(self.method)


class _Cobertura(_Bytecode):
    format = Format.COBERTURA

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        if tag == "line":
            number = self.number(attributes, "number")
            self._add_line(number, attributes)
            if "method" in around:
                self.method.line = min(self.method.line or number, number)
        elif tag == "method":
            self.add_method(attributes.get("name", ""), attributes.get("signature", ""), None)
        elif tag == "class":
            self.enter_file(attributes.get("filename", ""))
        elif tag == "package":
            self.package = attributes.get("name", "").replace("/", ".").strip(".")

    def _add_line(self, number: int, attributes: Attributes) -> None:
        hits = self.number(attributes, "hits")
        line = self.file.lines.setdefault(number, Line(hits=hits))
        line.ran |= hits != 0
        if hits != line.hits or hits < 0:
            line.hits = None
        if outcomes := _OUTCOMES(attributes.get("condition-coverage", "")):
            line.taken, line.untaken = int(outcomes[1]), max(int(outcomes[2]) - int(outcomes[1]), 0)

    def finish(self) -> Report:
        if all((line.hits or 0) <= 1 for file in self.files for line in file.lines.values()):
            self.format = Format.COBERTURA_COVERAGE
        return super().finish()


class _Jacoco(_Bytecode):
    format = Format.JACOCO

    def __init__(self, path: str, position: Callable[[], int]) -> None:
        super().__init__(path, position)
        self.groups: list[str] = []

    def start(self, tag: str, attributes: Attributes, around: list[str]) -> None:
        if tag == "line":
            missed, ran, untaken, taken = (self.number(attributes, name, "0") for name in ("mi", "ci", "mb", "cb"))
            self.file.lines[self.number(attributes, "nr")] = Line(ran > 0, not missed, None, taken, untaken)
        elif tag == "counter":
            if around[-1] == "method" and attributes.get("type") == "LINE":
                self.method.size = self.number(attributes, "missed") + self.number(attributes, "covered")
        elif tag == "method":
            line = self.number(attributes, "line") if "line" in attributes else None
            self.add_method(attributes.get("name", ""), attributes.get("desc", ""), line)
        elif tag in ("class", "sourcefile"):
            name = attributes.get("name", "")
            if tag == "class":  # old versions do not name its file
                name = attributes.get("sourcefilename") or name.rpartition("/")[2].partition("$")[0] + ".java"
            self.enter_file("/".join([*self.groups, name]))
        elif tag in ("group", "package"):
            del self.groups[around.count("group") :]
            if tag == "group":
                self.groups.append(attributes.get("name", ""))
            self.package = attributes.get("name", "").replace("/", ".")


_READERS: dict[tuple[str, str], type[_Reader]] = {
    ("coverage", "project"): _Clover,
    ("coverage", "testproject"): _Clover,
    ("coverage", "sources"): _Cobertura,
    ("coverage", "packages"): _Cobertura,
    ("report", "sessioninfo"): _Jacoco,
    ("report", "group"): _Jacoco,
    ("report", "package"): _Jacoco,
}
_MOST_DEPTH = 100


class _Parser:
    def __init__(self, path: str) -> None:
        self.path = path
        self.around: list[str] = []
        self.reader: _Reader | None = None
        self.expat = expat.ParserCreate()
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = lambda _: self.around.pop()
        self.expat.EntityDeclHandler = self._refuse_entity

    def parse(self, text: str) -> Report:
        body = text.lstrip()
        self.skipped = text.count("\n", 0, len(text) - len(body))
        try:
            self.expat.Parse(body, True)
        except expat.ExpatError as error:
            cut = error.code in _CUT_SHORT
            cause = "the report is cut short" if cut else f"this is not valid XML ({expat.ErrorString(error.code)})"
            message = f"{cause}: write it again, and let the build finish"
            raise InputError(self.path, error.lineno + self.skipped, message) from None
        report = self.reader.finish() if self.reader else None
        if not report or not report.files:
            raise InputError(self.path, None, "this report lists no file: run the tests, then write it again")
        java = [file for file in report.files if file.name.endswith(".java")]
        if not java:
            raise InputError(self.path, None, f"this report is of {report.files[0].name}, and no Java: {_FORMATS}")
        report.files = [file for file in java if file.lines]
        if not report.files:
            remedy = "compile with line numbers (javac -g), and ask for a report that lists lines"
            raise InputError(self.path, None, f"this report has no lines: {remedy}")
        return report

    def _position(self) -> int:
        return self.expat.CurrentLineNumber + self.skipped

    def _start(self, tag: str, attributes: Attributes) -> None:
        if len(self.around) > _MOST_DEPTH:
            raise InputError(self.path, self._position(), f"this is nested deeper than any report is: {_FORMATS}")
        if not self.around and tag not in ("coverage", "report"):
            raise InputError(self.path, self._position(), f"<{tag[:40]}> starts no coverage report: {_FORMATS}")
        if not self.reader and self.around and (kind := _READERS.get((self.around[0], tag))):
            self.reader = kind(self.path, self._position)
        if self.reader:
            self.reader.start(tag, attributes, self.around)
        self.around.append(tag)

    def _refuse_entity(self, name: str, *_: object) -> None:
        message = f"this declares the entity `{name[:40]}`, which no coverage tool does, and none is expanded"
        raise InputError(self.path, self._position(), f"{message}: write the report again")
