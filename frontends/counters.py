"""The table that says what the counters in a rewritten source file mean.

`cfgprob record` gives each source file one array of counters, which the running program increments. A count file then
holds only positions in that array and their values. This table leads back from them to the sites of `sites.py`:

    void pay(Order order) {         calls: [1]
        log(order);
        if (order.isEmpty()) ...    tests: {the operand `order.isEmpty()`: true [9], false [10]}
    }

A front end makes the table when it inserts the counters, and `profiles/recording/source` saves it in the work folder.
So the names of these fields are part of the work folder's format: see `profiles/recording/source/archive.py`.
"""

from msgspec import Struct

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import SiteId

# A count that is worked out from several counters. [4, 7, -9] means counter 4, plus counter 7, minus counter 9.
# As 0 cannot be negated, the first counter is number 1.
Sum = list[int]
FIRST_COUNTER = 1


class OutcomeCounters(Struct):
    """How often an operand was true, and how often false."""

    true: Sum
    false: Sum


class AssertCounters(Struct):
    """How often an `assert` was reached with assertions on, and how often with them off."""

    enabled: Sum
    disabled: Sum


class MethodCounters(Struct, omit_defaults=True):
    """The counters of one method. A site that is missing here is not counted.

    Each field gives the field of the same name in `SiteCounts` (`profiles/recording/site_counts.py`), which says what
    exactly is counted.
    """

    name: str
    method: SiteId
    calls: Sum | None = None
    complete: bool = True
    tests: dict[SiteId, OutcomeCounters] = {}
    first_tests: dict[SiteId, OutcomeCounters] = {}
    asserts: dict[SiteId, AssertCounters] = {}
    cases: dict[SiteId, list[Sum]] = {}
    throws: dict[SiteId, dict[SiteId | None, Sum]] = {}
    runs: dict[SiteId, Sum] = {}


class CountedFile(Struct):
    """A source file with counters in it."""

    text: str
    key: str  # names its array in count files; it changes with the source and with the inserted code
    size: int  # the length of that array
    methods: list[MethodCounters]  # those that have counters
    problems: list[Problem]  # the methods that are left out, and why


def method_id(flow: Flow) -> SiteId:
    """Name a whole method by where it stands. Unlike `Flow.id`, that does not depend on how lambdas are numbered."""
    return SiteId(flow.kind, flow.start, flow.end)
