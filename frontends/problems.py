"""How every part says that input is at fault."""

from msgspec import Struct


class Problem(Struct, frozen=True):
    """Something wrong with one file, with its cause and remedy. `line` is None if no line is to blame."""

    path: str
    line: int | None
    message: str

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """Input that cannot be used at all."""

    def __init__(self, path: str, line: int | None, message: str) -> None:
        super().__init__(path, line, message)
        self.problem = Problem(path, line, message)

    def __str__(self) -> str:
        return str(self.problem)


def error_without_file(message: str) -> InputError:
    """Return the error for a fault that lies in no file, such as a wrong option."""
    return InputError("", None, message)
