"""The bytecode's side of a match: the steps that run from one branch to the next.

Where a branch is possibly glue, there are two stretches: one that ends at it, and one that goes on after its detour.
"""

from collections.abc import Iterator

from msgspec import Struct

from cfgprob.profiles.recording.agent.matching.calls import PERHAPS
from cfgprob.profiles.recording.agent.matching.glue import Glue


class Stretch(Struct):
    steps: list[int]  # in the order in which they run
    aside: set[int]  # those of them that are inside a detour, so that not every call on this stretch runs them
    calls: list[str]
    doubtful_detours: int = 0  # how many of its detours might be branches of the source instead

    @property
    def last(self) -> int:
        return self.steps[-1]

    @property
    def surely_has_calls(self) -> bool:
        return not all(call.startswith(PERHAPS) for call in self.calls)

    def copy(self) -> "Stretch":
        return Stretch(list(self.steps), set(self.aside), list(self.calls), self.doubtful_detours)


def stretches_from(glue: Glue, index: int, ends_anywhere: bool = False) -> Iterator[Stretch]:
    """Yield the stretches that start at a step, shortest first.

    They end at a branch, a `return` or a `throw`. With `ends_anywhere` they end at every step.
    """
    stretch = Stretch([], set(), [])
    seen = set()
    while index not in seen:
        seen.add(index)
        step = glue.steps[index]
        stretch.steps.append(index)
        stretch.calls += glue.written_calls(index)
        detour = glue.detour_at(index, [] if stretch.aside else stretch.steps[:-1]) if step.is_branch else None
        is_end = not step.next or (step.is_branch and not (detour and detour.is_certain))
        if is_end or ends_anywhere:
            yield stretch.copy()
        if detour:
            stretch.steps += detour.inside
            stretch.aside.update(detour.inside)
            stretch.calls += detour.calls
            stretch.doubtful_detours += not detour.is_certain
            index = detour.join
        elif is_end:
            return
        else:
            index = step.next[0].to
