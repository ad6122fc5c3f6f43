"""What the solver raises. Each message names the vertex, edge, bag or line at fault."""


class SolverError(ValueError):
    """The solver cannot use its input."""


class DecompositionError(SolverError):
    """Bags and a tree that are not a tree decomposition of the graph."""


class TooWideError(SolverError):
    """Eliminating the graph would take more memory than there is."""
