"""What the solver raises. Each message names the vertex, edge, bag or line at fault."""


class SolverError(ValueError):
    """The solver cannot use its input."""


class DecompositionError(SolverError):
    """Bags and a tree that are not a tree decomposition of the graph."""


class TooWideError(SolverError):
    """Eliminating the graph would take more memory than there is."""


class FormatError(SolverError):
    """Text that is not in the format that it was read as."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(line, message)
        self.line, self.message = line, message

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"
