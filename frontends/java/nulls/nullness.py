"""Which variables of a method may be null, and the effects on each. This is all that the analysis of nulls sees."""

from collections.abc import Sequence
from functools import cache, cached_property

from tree_sitter import Node

from cfgprob.frontends.effects import Effects
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.nulls.links import Links
from cfgprob.frontends.java.nulls.tracking import Method, Tracker
from cfgprob.frontends.java.nulls.trust import GETTERS, extend_trust, find_getters, find_throwers
from cfgprob.frontends.java.nulls.uses import Uses, find_suspects
from cfgprob.frontends.java.nulls.variables import Chain, Local, Locals
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.syntax import field
from cfgprob.frontends.sites import Operand

__all__ = ["FileNullness", "Local", "Nullness"]


class FileNullness:
    def __init__(self, file: FileFlows) -> None:
        self.file = file

    @cached_property
    def throwers(self) -> frozenset[str]:
        return find_throwers(self.file)

    def is_getter(self, name: str) -> bool:
        return bool(GETTERS(name)) or name in self._getters

    @cached_property
    def _getters(self) -> frozenset[str]:
        return find_getters(self.file)


class Nullness:
    """Of one method. Its graph is made in detail only when that is first needed."""

    def __init__(self, whole: FileNullness, flow: Flow) -> None:
        self._whole, self._given = whole, flow
        self._names = Locals(whole.file, flow)
        self._uses = cache(Uses)

    @cached_property
    def flow(self) -> Flow:
        return self._given if self._given.detailed else self._whole.file.in_detail(self._given)

    def visible_at(self, offset: int) -> dict[str, Local]:
        return self._names.visible_at(offset)

    def suspects(self) -> list[Local]:
        """The variables that the text gives a way to be null, and that it dereferences."""
        found = list(dict.fromkeys(find_suspects(self._names)))
        for local in found:  # which grows, by the variables that these are copied to
            for chain in local.mentions:
                name = _receiver(chain)
                if name and (copy := self._names.find(name)) and copy not in found:
                    found.append(copy)
        return [each for each in found if any(not use.deliberate for use in self._uses(each).dereferences)]

    def effects(
        self, local: Local, links: int, sought: Sequence[int], trusting: bool, guessed: frozenset[Operand] = frozenset()
    ) -> Effects:
        """On `flow`. See `trust` for `trusting`, and `Links.add` for the rest."""
        with deep_recursion():
            tracker = Tracker(self._method, local)
            if trusting:
                extend_trust(tracker, self._whole.throwers)
            self._links.add(tracker, links, sought, guessed)
            return tracker.finish()

    @cached_property
    def _method(self) -> Method:
        return Method(self._whole.file, self.flow, self._names, self._uses)

    @cached_property
    def _links(self) -> Links:
        return Links(self._method, self._whole.is_getter)


def _receiver(chain: Chain) -> Node | None:
    """The variable that this value is assigned to."""
    for parent, node in zip(chain[-2::-1], chain[::-1], strict=False):
        if parent.type in ("variable_declarator", "assignment_expression"):
            name = field(parent, "name" if parent.type == "variable_declarator" else "left")
            if name != node:
                return name
        elif parent.type not in ("parenthesized_expression", "cast_expression", "ternary_expression"):
            break
    return None
