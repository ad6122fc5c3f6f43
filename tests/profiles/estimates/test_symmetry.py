"""Two spellings of one method, with conditions negated and arms swapped, must get the same numbers."""

import itertools
import random
import re

import pytest

from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.java import JavaSource
from cfgprob.project.project import Project

SIDES = ["x", "n", "e", "a.length", "list.size()", "this.count", "a[i]", "(flags & MASK)", "in.read()", "(int) y"]
BOUNDS = ["0", "1", "-1", "null", "'c'", "LIMIT", "n", "s.length()"]
OPPOSITES = [("==", "!="), ("!=", "=="), ("<", ">="), (">=", "<"), (">", "<="), ("<=", ">")]
TESTS = ["done", "x", "list.isEmpty()", "it.hasNext()", "log.isDebugEnabled()", "x instanceof String", "s.equals(t)"]
ACTIONS = ["x = null", "x = new X()", "n++", "log.debug(x)", "x.run()", "grow(n)", "done = true", "n += 2"]
JUMPS = ["return null", "return x", "return false", "throw new IllegalStateException()", "return next(x)"]


class Writer:
    """`shape` chooses what the method does, and `style` how that is written. Each statement has a number."""

    def __init__(self, seed, style):
        self.shape, self.style, self.numbers = random.Random(seed), random.Random(style), itertools.count()

    def condition(self, depth=2):
        """The text of a condition, and that of its negation."""
        kind = self.shape.choice(["compare", "compare", "test", *["&&", "||", "?"][: 3 * bool(depth)]])
        if kind == "compare":
            left, signs, right = (self.shape.choice(each) for each in (SIDES, OPPOSITES, BOUNDS))
            yes, no = (f"{left} {sign} {right}" for sign in signs)
        elif kind == "test":
            yes = self.shape.choice(TESTS)
            no = self.style.choice([f"!({yes})", f"!({yes})" if "instanceof" in yes else f"{yes} == false"])
        elif kind == "?":
            test, one, other = (self.condition(depth - 1) for _ in range(3))
            yes, no = (self.ternary(test, f"({one[side]})", f"({other[side]})") for side in (0, 1))
        else:
            one, other = self.condition(depth - 1), self.condition(depth - 1)
            yes, no = f"({one[0]}) {kind} ({other[0]})", f"({one[1]}) {'&&' if kind == '||' else '||'} ({other[1]})"
        yes, no = self.style.choice([(yes, no), (f"!({no})", no), (yes, f"!({yes})")])
        return (no, yes) if self.shape.random() < 0.3 else (yes, no)

    def ternary(self, test, then, otherwise):
        return self.style.choice([f"({test[0]}) ? {then} : {otherwise}", f"({test[1]}) ? {otherwise} : {then}"])

    def block(self, depth, in_loop):
        body = [self.statement(depth, in_loop) for _ in range(self.shape.choice([0, 1, 1, 2, 3]))]
        if self.shape.random() < 0.4:
            body.append(self.numbered(self.shape.choice(JUMPS + ["break", "continue"] * in_loop) + ";"))
        bare = len(body) == 1 and not re.search(r"\b(if|var)\b", body[0]) and self.style.random() < 0.5
        return body[0] if bare else "{ " + self.style.choice(["", "/* if (x) */ "]) + " ".join(body) + " }"

    def statement(self, depth, in_loop):
        kind = self.shape.choice(["do", "declare", "pick", *["if", "if", "if", "while", "try"][: 5 * bool(depth)]])
        if kind == "if":
            test, then, otherwise = self.condition(), self.block(depth - 1, in_loop), self.block(depth - 1, in_loop)
            written, then, otherwise = self.style.choice([(test[0], then, otherwise), (test[1], otherwise, then)])
            omitted = otherwise == "{  }" and self.style.random() < 0.7
            return self.numbered(f"if ({written}) {then}" + ("" if omitted else f" else {otherwise}"))
        if kind == "while":
            return self.numbered(f"while ({self.condition()[0]}) {self.block(depth - 1, True)}")
        if kind == "try":
            body, handler = self.block(depth - 1, in_loop), self.block(0, in_loop)
            return self.numbered(f"try (R r = open()) {braced(body)} catch (Exception t) {braced(handler)}")
        if kind == "pick":
            return self.numbered(f"x = {self.ternary(self.condition(), *self.shape.sample(SIDES + BOUNDS, 2))};")
        return self.numbered("var e = map.get(x);" if kind == "declare" else self.shape.choice(ACTIONS) + ";")

    def numbered(self, text):
        return f"/*{next(self.numbers)}*/{text}"

    def method(self):
        body = " ".join(self.statement(3, False) for _ in range(3))
        return f"class A {{ Object find(Object x) {{ {body} return x; }} }}"


def braced(block):
    return block if block.startswith("{") else f"{{ {block} }}"


def numbers_of(java, detailed=False):
    (file,) = solve_sources(Project([]), [JavaSource("A.java", java)], lambda _: detailed)
    assert not file.problems, java
    (method,) = file.methods
    labels = {match.end(): match[1] for match in re.finditer(r"/\*(\d+)\*/", java)}
    reach = {labels[each.start]: method.numbers(each)[0] for each in method.flow.statements if each.start in labels}
    operands = [operand for branch in method.flow.branches for operand in getattr(branch, "operands", ())]
    guesses = [(sorted(method.weights.get(it.vertices[0])), method.weights.origins[it].reason) for it in operands]
    return reach, sorted(guesses)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_negating_conditions_and_swapping_arms_changes_no_chance_and_no_reason(first):
    chances = set()
    for seed in range(first, first + 100):
        one, other = (Writer(seed, style).method() for style in (seed, -seed - 1))
        (reach, guesses), (other_reach, other_guesses) = numbers_of(one), numbers_of(other)
        assert guesses == other_guesses, f"{one}\n{other}"
        assert reach == pytest.approx(other_reach, rel=1e-12), f"{one}\n{other}"
        chances.update(chance for pair, _ in guesses for chance in pair)
    assert len(chances) > 200 and min(chances) > 0 and max(chances) < 1


def test_a_detailed_graph_gets_the_same_estimates():
    for seed in range(60):
        java = Writer(seed, seed).method()
        assert numbers_of(java)[1] == numbers_of(java, detailed=True)[1], java


def test_a_return_after_a_guard_counts_as_its_else():
    spellings = [
        "if (x == null) /*0*/return null; /*1*/return x.next();",
        "if (x != null) /*1*/return x.next(); /*0*/return null;",
        "if (null == x) { /*0*/return null; } else { /*1*/return x.next(); }",
    ]
    first, *others = (numbers_of(f"class A {{ Object f(X x) {{ {body} }} }}") for body in spellings)
    assert others == [first, first]
    assert first[0]["0"] < 0.45
