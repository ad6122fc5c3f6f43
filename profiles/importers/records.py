"""What a report says, before any source is seen."""

from enum import Enum

from msgspec import Struct


class Format(Enum):
    CLOVER = "OpenClover counts"
    COBERTURA = "Cobertura line counts"
    COBERTURA_COVERAGE = "Cobertura coverage, without counts"
    JACOCO = "JaCoCo coverage, without counts"

    @property
    def has_counts(self) -> bool:
        return self in (Format.CLOVER, Format.COBERTURA)


class Line(Struct, gc=False):
    """A count is None where it has overflowed, or where two classes give different ones."""

    ran: bool = False  # some of it
    complete: bool | None = None  # all of it ran, if the format tells
    hits: int | None = None  # Cobertura's
    taken: int = 0  # how many outcomes of the bytecode's branches were seen
    untaken: int = 0
    statements: tuple[int | None, ...] = ()  # Clover's, in source order
    conditions: tuple[tuple[int | None, int | None], ...] = ()  # Clover's: true and false


class Method(Struct, gc=False):
    name: str
    parameters: int
    line: int | None  # for Clover where it is declared, otherwise where its code starts
    calls: int | None = None  # Clover's
    size: int = 0  # JaCoCo's: how many lines have code of it


class FileRecord(Struct):
    package: str
    name: str
    location: str  # with forward slashes: a path on another machine, or the groups that it is in
    at: int  # the line of the report
    lines: dict[int, Line] = {}
    methods: list[Method] = []


class Report(Struct):
    path: str
    format: Format
    files: list[FileRecord]
