"""The state of generating one class, and the parts of it that hold no statements: chances, calls and entries."""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tests.oracles.program import plain

NORMAL = "normal"
LONGEST = 80  # statements and calls, after which a method nests no deeper: the JVM limits its size
PARENTS = {  # a type comes before its supertypes, as catch clauses must
    "Tiny": "Minor",
    "Minor": "Fault",
    "Fault": "RuntimeException",
    "Stale": "IllegalStateException",
    "IllegalStateException": "RuntimeException",
    "NumberFormatException": "IllegalArgumentException",
    "IllegalArgumentException": "RuntimeException",
    "RuntimeException": "Exception",
    "AssertionError": "Error",
    "Exception": None,
    "Error": None,
}
THROWN = list(PARENTS)[:7]
CONSTANTS = {"true": 1, "false": 0, "DEBUG": 0, "TWO > 1": 1, "Generated.TWO % 2 == 1": 0}


def is_subtype(name, other):
    return name is not None and (name == other or is_subtype(PARENTS[name], other))


class Code(NamedTuple):
    """Marked statements. `exits` has NORMAL and the jumps, such as "break L4", by which javac thinks they can end."""

    text: str
    exits: frozenset = frozenset({NORMAL})


class Test(NamedTuple):
    text: str
    chance: float
    constant: bool = False
    compound: bool = False


class Target(NamedTuple):
    name: str
    kind: str  # loop, switch or block
    labelled: bool


@dataclass
class Method:
    id: str
    number: int
    entries: list = field(default_factory=list)
    seen: Counter = field(default_factory=Counter)  # to number its lambdas and repeated texts, in source order


class Draft:
    def __init__(self, seed, assertions):
        self.random, self.assertions = random.Random(seed), assertions
        self.numbers = 0
        self.methods = []
        self.owners = {}


@dataclass(frozen=True)
class Scope:
    """Where code is being written."""

    draft: Draft
    method: Method | None
    depth: int  # how much deeper it may nest
    targets: tuple[Target, ...] = ()
    handlers: tuple[tuple[str, ...], ...] = ()  # in the order in which an exception tries them
    result: object = None  # in a switch expression: writes a value to yield
    caught: str | None = None  # a variable that holds an exception of a type without subtypes

    @property
    def random(self):
        return self.draft.random

    def deeper(self, **changes):
        room = self.draft.numbers - self.method.number < LONGEST
        return replace(self, depth=self.depth - 1 if room else 0, **changes)

    def enter(self, method_id):
        self.draft.methods.append(Method(method_id, self.number()))
        return Scope(self.draft, self.draft.methods[-1], self.depth - 1)

    def number(self):
        self.draft.numbers += 1
        return self.draft.numbers

    def maybe(self, chance=0.5):
        return self.random.random() < chance

    def chance(self, low=15, high=85):
        return self.random.randint(low, high) / 100

    def probe(self):
        """A new statement's mark, and the call that counts it."""
        number = self.number()
        self.draft.owners[number] = self.method
        return f"‹{number}›", f"hit({self.method.number}, {number})"

    def state(self, when, **facts):
        self.method.entries.append({"when": " ".join(plain(when).split()), **facts})

    def spell(self, chance):
        return self.random.choice([chance, f"{chance * 100:.12g}%", f"{chance:.12e}"])

    def odds(self, chance):
        """A condition's chance, in one of the forms that say it."""
        if self.maybe(0.3):
            return {"counts": {"true": round(chance * 1e9), "false": round((1 - chance) * 1e9)}}
        return {"probability": self.spell(chance)}

    def state_throws(self, when, chances):
        if self.maybe(0.3):
            self.state(when, throws={name: round(chance * 1000) for name, chance in chances.items()}, of=1000)
        else:
            self.state(when, throws={name: self.spell(chance) for name, chance in chances.items()})

    def state_cases(self, when, shares):
        if self.maybe(0.3):
            self.state(when, cases={label: round(share * 1e9) for label, share in shares.items()})
        else:
            self.state(when, cases={label: f"{share * 100:.11f}%" for label, share in shares.items()})


def statement(scope, write, label=""):
    """`write` gives the text or `Code` of one statement."""
    mark, hit = scope.probe()
    code = write()
    code = Code(code) if isinstance(code, str) else code
    return code._replace(text=f"«{hit}; »{label}{mark}{code.text}")


def attempt(scope):
    """A call that throws one of two types, or returns."""
    one, other = scope.random.sample(THROWN, 2)
    chances = {one: scope.chance(5, 25), other: scope.chance(0, 15)}
    text = f'attempt({scope.number()}, "{one}", {chances[one]}, "{other}", {chances[other]})'
    scope.state_throws(text, chances)
    return text


def combine(scope, height, operand, constants):
    """A `Test` of `&&`, `||`, `!` and `?:` over what `operand` writes."""
    form = scope.random.randrange(6) if height else 5
    if form >= 4:
        if constants and scope.maybe(0.1):
            text = scope.random.choice(list(CONSTANTS))
            return Test(f"({text})" if " " in text else text, CONSTANTS[text], constant=True)
        return operand()
    allowed = (constants, False, constants) if form == 3 else (constants, constants)  # a ternary's arms must differ
    a, b, *c = parts = [combine(scope, height - 1, operand, each) for each in allowed]
    if c:
        text, chance = f"({a.text} ? {b.text} : {c[0].text})", a.chance * b.chance + (1 - a.chance) * c[0].chance
    elif scope.maybe():
        text, chance = f"({a.text} && {b.text})", a.chance * b.chance
    else:
        text, chance = f"({a.text} || {b.text})", 1 - (1 - a.chance) * (1 - b.chance)
    text, chance = (f"!{text}", 1 - chance) if form == 2 else (text, chance)
    return Test(text, chance, all(part.constant for part in parts), True)


def choose_handlers(scope):
    handlers = []
    for name in sorted(scope.random.sample(list(PARENTS), scope.random.randint(0, 3)), key=list(PARENTS).index):
        if handlers and scope.maybe(0.3) and not any(is_subtype(each, name) for each in handlers[-1]):
            handlers[-1] += (name,)
        else:
            handlers.append((name,))
    return handlers


def resource(scope):
    name, (early, late) = f"v{scope.number()}", scope.random.choices(THROWN, k=2)
    caught = [each for types in scope.handlers for each in types if each in THROWN]
    late = scope.random.choice([late, *caught])
    opening, closing = scope.chance(0, 20), scope.chance(0, 60)
    text = f'open({scope.number()}, "{early}", {opening}, "{late}", {closing})'
    scope.state_throws(text, {early: opening})
    scope.state_throws(f"{name}.close()", {late: closing})
    return f"var {name} = {text}"


def passes(scope, leaves):
    """A loop whose first test differs: its `Passes`, and its entry's facts. `leaves`: its body may end it."""
    first, later = scope.random.choice([1.0, scope.chance(30, 95)]), scope.chance(10, 65)
    made, form = f"new Passes({scope.number()}, {first}, {later})", scope.random.randrange(4)
    if form == 0:
        return made, {"iterations": first / (1 - later), "skipped": scope.spell(round(1 - first, 2))}
    if form == 1:
        return made, {"probability": later, "skipped": scope.spell(round(1 - first, 2))}
    entries = 10**9
    skipped = round(entries * (1 - first))
    tests = (entries - skipped) / (1 - later) * (0.8 if leaves or form == 2 else 1)
    counts = {"true": entries - skipped + round(tests * later), "false": skipped + round(tests * (1 - later))}
    return made, {"counts": counts, "skipped": skipped} | ({"entries": entries} if leaves or form == 2 else {})


def throw_unknown(scope):
    """What to throw, if the profile can say which handler takes it. The source does not tell its type."""
    names = [types[0] for types in scope.handlers]
    if len(set(names)) < len(names):
        return None
    (one, other), chance = scope.random.sample(THROWN, 2), scope.chance()
    text, shares = f'make({scope.number()}, "{one}", {chance}, "{other}")', Counter()
    for thrown, share in ((one, chance), (other, 1 - chance)):
        taking = (types[0] for types in scope.handlers if any(is_subtype(thrown, each) for each in types))
        shares[next(taking, "uncaught")] += share
    if names:
        scope.state_cases(text, shares)
    return text


class Selection(NamedTuple):
    selector: str
    labels: list[str]  # one per arm, as written
    exhaustive: bool  # to javac
    binds: bool = False  # so no arm may fall into the next


def select(scope, is_value, guard, unique):
    """A switch's selector and labels, with their entry. `guard` writes a condition that holds no statement."""
    kind = scope.random.choice(["pick", "pick", "word", "colour", "shape", "shape", "pick" if unique else "constant"])
    if kind == "constant":
        labels = ["case 1", scope.random.choice(["case 2", "case TWO", "case 3"]), "default"]
        return Selection("TWO", scope.random.sample(labels, 3), True)
    with_null = kind == "shape" and scope.maybe()
    cuts = sorted(scope.random.sample(range(1, 20), 2 if kind == "shape" and not with_null else 3))
    chances = [(high - low) / 20 for low, high in zip([0, *cuts], [*cuts, 20], strict=True)]
    selector = f"{kind}({scope.number()}, {', '.join(map(str, chances))})"
    if kind == "shape":
        return _select_shape(scope, selector, chances, guard)
    names = {"pick": "0|1|2|3", "word": '"ON"|"NO"|"a, b"|"0x1F"', "colour": "RED|GREEN|BLUE|GREY"}[kind].split("|")
    left, labels, shares = scope.random.sample(list(zip(names, chances, strict=True)), 4), [], {}
    unnamed = scope.random.randint(0 if kind == "colour" else 1, 2)
    while len(left) > unnamed:
        group = [left.pop() for _ in range(scope.random.randint(1, min(2, len(left) - unnamed)))]
        labels.append("case " + ", ".join(name for name, _ in group))
        shares.update({labels[-1][5:]: sum(share for _, share in group)} if scope.maybe() else group)
    has_default = bool(left) and (is_value or scope.maybe())
    if has_default:
        labels.insert(scope.random.randint(0, len(labels)), "default")
    if left and scope.maybe():
        scope.state(selector, cases={label: f"{share * 100:.6f}%" for label, share in shares.items()})
    else:
        scope.state_cases(selector, shares | ({"default": sum(share for _, share in left)} if left else {}))
    return Selection(selector, labels, has_default or is_value)


def _select_shape(scope, selector, chances, guard):
    left, shares = dict(zip(["Dot", "Box", "Pair", "null"], chances, strict=False)), {}

    def pattern(kind):
        forms = {"Dot": "Dot()", "Box": f"Box(int v{scope.number()})", "Pair": f"Pair(var v{scope.number()}, _)"}
        return forms[kind] if scope.maybe() else f"{kind} v{scope.number()}"

    for kind in scope.random.choices(["Dot", "Box", "Pair"], k=scope.random.randint(0, 3)):
        text, chance = guard()
        shares[f"{pattern(kind)} when {text}"] = left[kind] * chance
        left[kind] *= 1 - chance
    for kind in scope.random.sample(list(left), scope.random.randint(1, len(left))):
        shares["null" if kind == "null" else pattern(kind)] = left.pop(kind)
    labels = [f"case {label}" for label in shares]
    if left:
        labels.append("case null, default" if "null" in left else "default")
        shares["default"] = sum(left.values())
    scope.state_cases(selector, shares)
    return Selection(selector, labels, True, binds=True)
