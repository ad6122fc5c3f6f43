"""The names by which a profile refers to the sites of one method.

A site's name is its source text (`when`), with a number (`nth`) if that text occurs more than once. Such a name
survives edits elsewhere in the file, which a line number does not. `if (a && !(b || c))` has these names:

    a && !(b || c)    the whole condition
    b || c            a part of it
    !(b || c)         the same part, negated
    a,  b,  c         its operands

Matching goes from a name to its site. Whatever writes a profile goes the other way, with `Sites.name`.
"""

from functools import cached_property
from typing import NamedTuple

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.sites import Condition, Operand, Switch, ThrowPoint
from cfgprob.frontends.source import Source

NameableSite = Condition | Operand | Switch | ThrowPoint


class Named(NamedTuple):
    """A site, with one of its names."""

    site: NameableSite
    whole: Condition | Switch | None  # the branch that the site is, or is inside; None for a throw point
    text: str
    negated: bool = False  # the text includes the `!` before the site, so it is true when the site is false


NameIndex = dict[str, list[Named]]  # by the `Source.key` of the text; each list is in source order


class Sites:
    """The names of one method's sites. Branches and throw points are numbered apart, as a call can be both."""

    def __init__(self, source: Source, flow: Flow) -> None:
        self.source = source
        self.flow = flow

    @cached_property
    def branches(self) -> NameIndex:
        """The names of the conditions, of their parts and operands, and of the switches' selectors."""
        names: list[Named] = []
        for branch in self.flow.branches:
            names.append(Named(branch, branch, self.source.quote(branch.start, branch.end)))
            if isinstance(branch, Condition):
                names += self._names_inside(branch)
        return self._index(names)

    @cached_property
    def throw_points(self) -> NameIndex:
        """The names of the calls and of the other code that can throw."""
        names = []
        for point in self.flow.throw_points:
            names.append(Named(point, None, self.source.quote(point.start, point.end) + point.implied))
        return self._index(names)

    def name(self, site: NameableSite) -> tuple[str, int | None]:
        """Return the `when` and `nth` that mean this site.

        An operand that is a whole condition or a whole part has no name of its own: ask for that of the condition.
        """
        return self._names_by_site[site]

    def look_up(self, text: str, index: NameIndex) -> list[Named]:
        """Return the sites in an index that a user's text names. Extra parentheses around the text do no harm."""
        key = self.source.key(text)
        while key not in index and key.startswith("(") and key.endswith(")"):
            key = key[1:-1]
        return index.get(key, [])

    @cached_property
    def _names_by_site(self) -> dict[NameableSite, tuple[str, int | None]]:
        names = {}
        for same_text in (*self.branches.values(), *self.throw_points.values()):
            for nth, named in enumerate(same_text, 1):
                if not named.negated:
                    names[named.site] = (named.text, nth if len(same_text) > 1 else None)
        return names

    def _names_inside(self, condition: Condition) -> list[Named]:
        """Return the names of a condition's parts and operands. Sites with the same span share the outermost's name."""
        names: list[Named] = []
        named_spans = {(condition.start, condition.end)}
        inner: list[Condition | Operand] = [*condition.parts, *condition.operands]
        for site in inner:
            if (site.start, site.end) in named_spans:
                continue
            named_spans.add((site.start, site.end))
            text = self.source.quote(site.start, site.end)
            names.append(Named(site, condition, text))
            if site.negated:
                negation = self._spell_negation(site, text, condition)
                if not self._names_enclosing_condition(negation, site, condition):
                    names.append(Named(site, condition, negation, negated=True))
        return names

    def _spell_negation(self, site: Condition | Operand, text: str, whole: Condition) -> str:
        """Return a negated site's text with its `!`, and with parentheses if the source has them.

        The syntax tree has told that only parentheses stand between the `!` and the site. The front end's spelling
        of the code before the site has no comments or spaces, so it ends in one of the two.
        """
        before = self.source.key(self.source.quote(whole.start, site.start))
        return f"!({text})" if before.endswith("(") else f"!{text}"

    def _names_enclosing_condition(self, text: str, site: Condition | Operand, whole: Condition) -> bool:
        """Return whether the text is already the name of a condition around the site, as `!a` is in `if (!a)`."""
        key = self.source.key(text)
        for outer in (whole, *whole.parts):
            encloses = outer.start < site.start and site.end <= outer.end
            if encloses and self.source.key(self.source.quote(outer.start, outer.end)) == key:
                return True
        return False

    def _index(self, names: list[Named]) -> NameIndex:
        index: NameIndex = {}
        for named in sorted(names, key=lambda named: named.site.start):
            index.setdefault(self.source.key(named.text), []).append(named)
        return index
