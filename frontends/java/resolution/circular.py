"""Remembers the answers to a question about definitions that may refer to one another in a circle.

Source code can say `static final int A = B, B = A;`. Asking whether `A` is a constant then asks about `B`, which asks
about `A` again. `functools.cache` would recurse without end here, because it stores nothing until a call returns.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

Subject = TypeVar("Subject", bound=Hashable)
Answer = TypeVar("Answer")


def cache_circular(ask: Callable[[Subject], Answer], if_circular: Answer) -> Callable[[Subject], Answer]:
    """Return a version of `ask` that works out each answer once, and gives `if_circular` where a circle closes.

    Use it per instance, and let `ask` recurse through the result:

        self._is_flag = cache_circular(self._find_whether_flag, if_circular=False)

    Answers that were worked out from `if_circular` are kept too, so it must be the cautious answer.
    """
    answers: dict[Subject, Answer] = {}

    def ask_once(subject: Subject) -> Answer:
        if subject not in answers:
            answers[subject] = if_circular
            answers[subject] = ask(subject)
        return answers[subject]

    return ask_once
