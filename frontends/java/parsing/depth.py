"""Room to walk deep trees.

The walks call only Python from Python, which since 3.11 takes heap and no C stack. So the interpreter's limit can
be raised safely, and they can keep the shape of the grammar.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

MOST_DEPTH = 50_000
_FRAMES_PER_LEVEL = 8
_lock = threading.Lock()
_limits: list[int] = []  # one per walk under way, in any thread. The first is the program's own.


@contextmanager
def deep_recursion() -> Iterator[None]:
    with _lock:
        _limits.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_limits[0], MOST_DEPTH * _FRAMES_PER_LEVEL))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_limits.pop())
