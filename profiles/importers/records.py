"""What a coverage report says, in one form for all formats. `readers.py` fills these in, before any source is seen."""

from enum import Enum

from msgspec import Struct


class Format(Enum):
    """The kinds of report. Each value is the name that users see."""

    CLOVER = "OpenClover counts"
    COBERTURA = "Cobertura line counts"
    COBERTURA_COVERAGE = "Cobertura coverage, without counts"  # converted from another tool, and perhaps merged
    JACOCO = "JaCoCo coverage, without counts"

    @property
    def has_counts(self) -> bool:
        """Whether it tells how often code ran, and not only that it did."""
        return self in (Format.CLOVER, Format.COBERTURA)


class Line(Struct, gc=False):
    """One line of source. A count is None if it has overflowed, or if two classes give different ones."""

    ran: bool = False  # at least some of its code ran
    complete: bool | None = None  # all of its code ran; None if the format does not tell
    hits: int | None = None  # Cobertura's count
    taken: int = 0  # how many outcomes of the bytecode's branches on this line were seen
    untaken: int = 0  # and how many were not
    statements: tuple[int | None, ...] = ()  # Clover's count for each statement, in source order
    conditions: tuple[tuple[int | None, int | None], ...] = ()  # Clover's counts of true and false for each condition

    @property
    def has_branches(self) -> bool:
        return self.taken + self.untaken != 0


class MethodRecord(Struct, gc=False):
    """A method that the report lists."""

    name: str
    parameters: int  # how many it has
    line: int | None  # for Clover where it is declared, otherwise where its code starts; None if that is not given
    calls: int | None = None  # only Clover counts these
    size: int = 0  # how many lines have code of it; only JaCoCo tells
    owner: str = ""  # its class without the package, such as Cart$Line; Clover does not tell


class FileRecord(Struct):
    """All that the report says about one source file."""

    package: str
    name: str  # such as Cart.java
    location: str  # with forward slashes: its path on the machine that ran the tests, or the JaCoCo groups it is in
    at: int  # the line of the report at which it starts, for messages
    lines: dict[int, Line] = {}  # by line number
    methods: list[MethodRecord] = []
    homeless: list[MethodRecord] = []  # the methods in its package of the classes whose file the report does not tell
    code_lines: int | None = None  # how many of its lines held more than comments; only Clover tells

    @property
    def main_class(self) -> str:
        """The qualified name of the class that the file is named after."""
        return f"{self.package}.{self.name.removesuffix('.java')}".lstrip(".")


class ReportRecord(Struct):
    path: str  # of the report itself
    format: Format
    files: list[FileRecord]
