"""Which code the user wants to have recorded."""

from msgspec import Struct


class Choice(Struct):
    """The paths are those of Java files, relative to the project."""

    paths: list[str]
    around: list[str] = []  # These are not counted, but exception types and constants are looked up in them.
    tests: bool = False  # whether the test sources among `paths` are counted
    skipped: list[str] = []  # the ids of methods to leave out
    encoding: str | None = None
