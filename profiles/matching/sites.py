"""How a profile names the sites of one method: by their text, and by which occurrence of that text they are."""

from functools import cached_property
from typing import NamedTuple

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.sites import Condition, Operand, Switch, ThrowPoint
from cfgprob.frontends.source import Source


class Named(NamedTuple):
    """One way to name a site. `negated` says that the text is the site's with a `!` before it."""

    site: Condition | Operand | Switch | ThrowPoint
    whole: Condition | Switch | None  # the branch that it is, or is a part of
    text: str
    negated: bool = False


class Sites:
    def __init__(self, source: Source, flow: Flow) -> None:
        self.source, self.flow = source, flow

    @cached_property
    def branches(self) -> dict[str, list[Named]]:
        """Conditions, their parts and operands, and selectors: by `Source.key`, in source order."""
        found: list[Named] = []
        for branch in self.flow.branches:
            found.append(Named(branch, branch, self.source.quote(branch.start, branch.end)))
            if isinstance(branch, Condition):
                found += self._inside(branch)
        return self._index(found)

    @cached_property
    def throw_points(self) -> dict[str, list[Named]]:
        quote = self.source.quote
        return self._index(
            [Named(step, None, quote(step.start, step.end) + step.implied) for step in self.flow.throw_points]
        )

    def name(self, site: Condition | Operand | Switch | ThrowPoint) -> tuple[str, int | None]:
        """The `when` and `nth` that mean this site. An operand that is a whole condition goes by the condition."""
        return self._names[site]

    @cached_property
    def _names(self) -> dict[Condition | Operand | Switch | ThrowPoint, tuple[str, int | None]]:
        return {
            each.site: (each.text, number if len(group) > 1 else None)
            for index in (self.branches, self.throw_points)
            for group in index.values()
            for number, each in enumerate(group, 1)
            if not each.negated
        }

    def _inside(self, condition: Condition) -> list[Named]:
        found: list[Named] = []
        spans = {(condition.start, condition.end)}
        around = [condition, *condition.parts]
        inner: list[Condition | Operand] = [*condition.parts, *condition.operands]
        for site in inner:
            if (site.start, site.end) not in spans:
                spans.add((site.start, site.end))
                text = self.source.quote(site.start, site.end)
                found.append(Named(site, condition, text))
                if site.negated and (opposite := self._negation(site, text, around)):
                    found.append(Named(site, condition, opposite, negated=True))
        return found

    def _negation(self, site: Condition | Operand, text: str, around: list[Condition]) -> str | None:
        """The site's text with its `!`, unless that names a condition around it already."""
        source = self.source
        sign = source.code.rfind(b"!", 0, site.start)
        text = f"!({text})" if b"(" in source.code[sign : site.start] else f"!{text}"
        named = (source.quote(each.start, each.end) for each in around if each.start == sign)
        return None if source.key(text) in map(source.key, named) else text

    def _index(self, found: list[Named]) -> dict[str, list[Named]]:
        index: dict[str, list[Named]] = {}
        for each in sorted(found, key=lambda each: each.site.start):
            index.setdefault(self.source.key(each.text), []).append(each)
        return index
