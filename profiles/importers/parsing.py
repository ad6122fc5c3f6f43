"""Reads the XML of a coverage report into a `ReportRecord`, in one pass. Its first two elements tell its format.

Reports come from other tools and may be damaged, so every fault becomes an `InputError` with a line and a remedy.
No DTD is fetched and no entity is expanded. What the elements of each format mean is in `readers.py`.
"""

import codecs
import re
from contextlib import suppress
from xml.parsers import expat

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.importers.readers import (
    MOST_QUOTED,
    Attributes,
    CloverReader,
    CoberturaReader,
    JacocoReader,
    Reader,
)
from cfgprob.profiles.importers.records import ReportRecord

# By the tag of the root, and that of an element inside it. Clover and Cobertura have the same root.
_READERS: dict[tuple[str, str], type[Reader]] = {
    ("coverage", "project"): CloverReader,
    ("coverage", "testproject"): CloverReader,
    ("coverage", "sources"): CoberturaReader,
    ("coverage", "packages"): CoberturaReader,
    ("report", "sessioninfo"): JacocoReader,
    ("report", "group"): JacocoReader,
    ("report", "package"): JacocoReader,
}
_MOST_DEPTH = 100  # Real reports nest about ten deep, and the readers search the tags around each element.
_REMEDY = "give the XML report of OpenClover, Cobertura or JaCoCo"
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{0,60}encoding=[\"']([\w.-]+)")
_BEFORE_XML = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # byte order marks, the zero bytes of UTF-16, and white space
_CUT_SHORT = {  # the errors that mean that the file ends too early
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def is_xml(data: bytes) -> bool:
    """Tell a report from a YAML profile, in any encoding. No profile starts with `<`."""
    return data[:1024].lstrip(_BEFORE_XML).startswith(b"<")


def parse_report(data: bytes, path: str) -> ReportRecord:
    """Return what a report says about Java files. `path` is only for messages."""
    return _Parser(path).parse(_decode(data, path))


def _decode(data: bytes, path: str) -> str:
    """Tools declare UTF-8 and write something else, so only the declaration of another encoding is believed."""
    if declared := _DECLARED_ENCODING.match(data):
        with suppress(LookupError, UnicodeError):
            encoding = codecs.lookup(declared[1].decode()).name
            if not encoding.startswith("utf"):
                return data.decode(encoding)
    return decode(data, path)


class _Parser:
    """Reads one report, and hands its elements to the reader for its format."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._around: list[str] = []  # the tags of the elements that have started and not yet ended
        self._reader: Reader | None = None  # None until the format is known
        self._root: Attributes = {}  # those of the outermost element
        self._skipped_lines = 0
        self._expat = expat.ParserCreate()
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = lambda _: self._around.pop()
        self._expat.EntityDeclHandler = self._refuse_entity

    def parse(self, text: str) -> ReportRecord:
        body = text.lstrip()  # XML allows nothing before its declaration, but some reports start with empty lines.
        self._skipped_lines = text.count("\n", 0, len(text) - len(body))
        try:
            self._expat.Parse(body, True)
        except expat.ExpatError as error:
            if error.code in _CUT_SHORT:
                cause = "the report is cut short"
            else:
                cause = f"this is not valid XML ({expat.ErrorString(error.code)})"
            message = f"{cause}: write it again, and let the build finish"
            raise InputError(self._path, error.lineno + self._skipped_lines, message) from None
        return self._finish()

    def _finish(self) -> ReportRecord:
        """Return the report with only the Java files that have lines. There must be some."""
        report = self._reader.finish() if self._reader else None
        if not report or not report.files:
            raise InputError(self._path, None, "this report lists no file: run the tests, then write it again")
        java = [file for file in report.files if file.name.endswith(".java")]
        if not java:
            raise InputError(self._path, None, f"this report is of {report.files[0].name}, and no Java: {_REMEDY}")
        report.files = [file for file in java if file.lines]
        if not report.files:
            remedy = "compile with line numbers (javac -g), and ask for a report that lists lines"
            raise InputError(self._path, None, f"this report has no lines: {remedy}")
        return report

    def _current_line(self) -> int:
        return self._expat.CurrentLineNumber + self._skipped_lines

    def _error_here(self, message: str) -> InputError:
        return InputError(self._path, self._current_line(), message)

    def _start(self, tag: str, attributes: Attributes) -> None:
        around = self._around
        if len(around) > _MOST_DEPTH:
            raise self._error_here(f"this is nested deeper than any report is: {_REMEDY}")
        if not around:
            if tag not in ("coverage", "report"):
                raise self._error_here(f"<{tag[:MOST_QUOTED]}> starts no coverage report: {_REMEDY}")
            self._root = attributes
        elif not self._reader and (around[0], tag) in _READERS:
            self._reader = _READERS[around[0], tag](self._path, self._current_line)
            self._reader.read_root(self._root)
        if self._reader:
            self._reader.start(tag, attributes, around)
        around.append(tag)

    def _refuse_entity(self, name: str, *_: object) -> None:
        cause = f"this declares the entity `{name[:MOST_QUOTED]}`, which no coverage tool does, and none is expanded"
        raise self._error_here(f"{cause}: write the report again")
