"""What a recorder found out about one method: plain counts for its sites.

Nothing here depends on how the counts were taken. `translating.py` turns them into a profile. The sites are those of
the method's detailed graph (see `frontends/flow.py`), named by their ids.

    int parse(String text) {                   calls: 10
        if (text.isEmpty()) return 0;          tests: {`text.isEmpty()`: true 3, false 7}
        return Integer.parseInt(text);         throws: {this statement's throw point: {None: 2}}
    }

A site that is missing from a field was not counted, which is not the same as a count of 0. Only the field `throws` is
read differently: as long as `complete` is true, a throw point that is missing from it threw nothing.
"""

from msgspec import Struct

from cfgprob.frontends.sites import SiteId


class Outcomes(Struct, frozen=True):
    """How often an operand was true, and how often false.

    In `if (!done)` the operand is `done`, without the `!`. So `true` counts the tests that skipped the `if`'s body.
    """

    true: int
    false: int


class AssertCounts(Struct, frozen=True):
    """How often an `assert` was reached with assertions on, and how often with them off."""

    enabled: int
    disabled: int


class SiteCounts(Struct):
    name: str  # the method's id when it was recorded, such as shop.Cart.add(Item,int); only messages use it
    method: SiteId  # where the method stands: see `frontends.counters.method_id`
    calls: int | None = None  # None if they could not be counted
    complete: bool = True  # every exception that reached one of the method's handlers was counted

    # For an `Operand`: all its tests.
    tests: dict[SiteId, Outcomes] = {}
    # For an `Operand` of a loop's condition: those of its `tests` that came before the loop's first pass.
    first_tests: dict[SiteId, Outcomes] = {}
    # For the `Condition` of an `assert`.
    asserts: dict[SiteId, AssertCounts] = {}
    # For a `Switch`: how often it selected each of its `cases`, in their order. Falling into one does not count.
    cases: dict[SiteId, list[int]] = {}
    # For a `ThrowPoint`: how many exceptions went from it to each `Handler`. None stands for leaving the method.
    # A `throw` statement has no count of its own. Its exception is added to those of the throw point that runs last
    # in the statement, once the thrown value has been computed. `translating.py` tells the two kinds apart again.
    throws: dict[SiteId, dict[SiteId | None, int]] = {}
    # For a `ThrowPoint`: how often it ran. That usually follows from the other counts, but not in a loop without a
    # branch, such as `while (true) serve();`. One throw point in each such loop is enough.
    runs: dict[SiteId, int] = {}
    # For a `Statement`: how often it started. A statement in a `finally` block has one count for all its copies.
    starts: dict[SiteId, int] = {}
    # For a `Statement`: in how many of the `calls` it started at least once.
    reached: dict[SiteId, int] = {}
