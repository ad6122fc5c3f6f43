"""The exceptions that the solver raises. Each message names the vertex, edge, bag or line at fault."""


class SolverError(ValueError):
    """The solver cannot use its input."""


class DecompositionError(SolverError):
    """The given bags and tree are not a tree decomposition of the graph."""


class TooWideError(SolverError):
    """Eliminating the graph would take more memory than there is."""


class FormatError(SolverError):
    """A text is not in the format that it was read as. `line` counts from 1, and `message` gives the cause."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(line, message)
        self.line = line
        self.message = message

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"
