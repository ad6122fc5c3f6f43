"""Tells which variables of a method may be null, and what the method does to each.

This is all that `analysis/nulls` sees of the package. It hands over variables and `Effects`, and no syntax.
"""

from collections.abc import Sequence
from functools import cache, cached_property

from cfgprob.frontends.effects import Effects
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.nulls.bodies import Bodies
from cfgprob.frontends.java.nulls.formulas import Formulas
from cfgprob.frontends.java.nulls.getters import find_getters, is_named_like_a_getter
from cfgprob.frontends.java.nulls.guards import Guards
from cfgprob.frontends.java.nulls.links import Links
from cfgprob.frontends.java.nulls.suspects import find_suspects
from cfgprob.frontends.java.nulls.tracking import MethodSites, Tracker
from cfgprob.frontends.java.nulls.uses import Uses
from cfgprob.frontends.java.nulls.variables import Local, Locals
from cfgprob.frontends.java.parsing.depth import deep_recursion

__all__ = ["FileNullness", "Local", "Nullness"]


class FileNullness:
    """What all the methods of one file need to know about one another. It is worked out when it is first needed."""

    def __init__(self, file: FileFlows) -> None:
        self.file = file
        context = context_of(file)
        self.strict = Bodies(context, trusting=False)
        self.trusting = Bodies(context, trusting=True)
        self.null_tests = Bodies(context, trusting=True, only=("isNull", "nonNull", "isNotNull"))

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
        # Each of these is made once for each of the file's `Bodies`.
        self._formulas = cache(lambda bodies: Formulas(self._method, bodies))
        self._guards = cache(lambda bodies: Guards(self._method, bodies))
        self._links = cache(lambda bodies: Links(self._method, self._formulas(bodies), whole.is_getter))

    @cached_property
    def flow(self) -> Flow:
        """The method's detailed graph. Most methods have no suspects, and then it is never built."""
        return self._given if self._given.detailed else self._whole.file.in_detail(self._given)

    def visible_at(self, offset: int) -> dict[str, Local]:
        """Return the variables that are in scope at an offset, by name."""
        return self._locals.visible_at(offset)

    def suspects(self) -> list[Local]:
        """Return the variables that the method shows can be null, and that it also dereferences."""
        return [each for each in find_suspects(self._locals) if self._uses(each).dereferences]

    def rough_effects(self, local: Local) -> Effects:
        """Return effects that are quick to work out, as they have no links and know nothing of what calls do."""
        with deep_recursion():
            bodies = self._whole.null_tests
            tracker = Tracker(self._method, local, bodies)
            self._formulas(bodies).follow(tracker, local, frozenset())
            return tracker.finish()

    def effects(
        self, local: Local, links: int, sought: Sequence[int], trusting: bool, guessed: frozenset[object] = frozenset()
    ) -> Effects:
        """Return what the vertices of `flow` do to one variable.

        About `links` slots are spent on the tests that go with it; `Links.add` explains that, `sought` and `guessed`.
        If `trusting` is set, assertions hold, and the code gets the benefit of the doubt at each call that is unseen.
        """
        with deep_recursion():
            bodies = self._whole.trusting if trusting else self._whole.strict
            tracker = Tracker(self._method, local, bodies)
            self._links(bodies).add(tracker, links, sought, guessed)
            self._guards(bodies).add(tracker)
            if trusting:
                self._formulas(bodies).doubt(tracker)
            return tracker.finish()

    @cached_property
    def _method(self) -> MethodSites:
        return MethodSites(self._whole.file, self.flow, self._locals, self._uses)
