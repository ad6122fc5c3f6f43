"""Tells which variables of a method may be null, and what the method does to each.

This is all that `analysis/nulls` sees of the package. It hands over variables and `Effects`, and no syntax.
"""

from collections.abc import Sequence
from functools import cache, cached_property

from cfgprob.frontends.effects import Effects
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.nulls.links import Links
from cfgprob.frontends.java.nulls.suspects import find_suspects
from cfgprob.frontends.java.nulls.tracking import Method, Tracker
from cfgprob.frontends.java.nulls.trust import extend_trust, find_getters, find_throwers, is_named_like_a_getter
from cfgprob.frontends.java.nulls.uses import Uses
from cfgprob.frontends.java.nulls.variables import Local, Locals
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.sites import Operand

__all__ = ["FileNullness", "Local", "Nullness"]


class FileNullness:
    """What all the methods of one file need to know about one another. It is worked out when it is first needed."""

    def __init__(self, file: FileFlows) -> None:
        self.file = file

    @cached_property
    def throwers(self) -> frozenset[str]:
        """The names of the file's methods that always throw."""
        return find_throwers(self.file)

    def is_getter(self, name: str) -> bool:
        """Tell whether a method of this name is taken to change nothing."""
        return is_named_like_a_getter(name) or name in self._getters

    @cached_property
    def _getters(self) -> frozenset[str]:
        return find_getters(self.file)


class Nullness:
    """Answers questions about the variables of one method."""

    def __init__(self, whole: FileNullness, flow: Flow) -> None:
        self._whole = whole
        self._given = flow
        self._locals = Locals(whole.file, flow)
        self._uses = cache(Uses)

    @cached_property
    def flow(self) -> Flow:
        """The method's detailed graph. Most methods have no suspects, and then it is never built."""
        return self._given if self._given.detailed else self._whole.file.in_detail(self._given)

    def visible_at(self, offset: int) -> dict[str, Local]:
        """Return the variables that are in scope at an offset, by name."""
        return self._locals.visible_at(offset)

    def suspects(self) -> list[Local]:
        """Return the variables that the method shows can be null, and that it also dereferences."""
        return [each for each in find_suspects(self._locals) if self._is_dereferenced(each)]

    def effects(
        self, local: Local, links: int, sought: Sequence[int], trusting: bool, guessed: frozenset[Operand] = frozenset()
    ) -> Effects:
        """Return what the vertices of `flow` do to one variable.

        About `links` slots are spent on the tests that go with it; `Links.add` explains that, `sought` and `guessed`.
        If `trusting` is set, the code gets the benefit of the doubt that `trust.py` describes.
        """
        with deep_recursion():
            tracker = Tracker(self._method, local)
            if trusting:
                extend_trust(tracker, self._whole.throwers)
            self._links.add(tracker, links, sought, guessed)
            return tracker.finish()

    def _is_dereferenced(self, local: Local) -> bool:
        return any(not each.deliberate for each in self._uses(local).dereferences)

    @cached_property
    def _method(self) -> Method:
        return Method(self._whole.file, self.flow, self._locals, self._uses)

    @cached_property
    def _links(self) -> Links:
        return Links(self._method, self._whole.is_getter)
