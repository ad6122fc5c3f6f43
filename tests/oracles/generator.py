"""Random Java methods from every construct that cfgprob lowers, with a profile that states their true chances.

    program = generate(seed, methods=40)
    path = program.write(folder)              # the source to analyse, beside folder/profile.yaml
    command = program.compile(folder, 1000)   # runs that same source, 1,000 calls of each method
    counts = program.count(folder, 1000)      # what each statement did in those very calls

Every branch is an independent coin, so the model holds exactly. Nothing here imports cfgprob. Code is written in
source order, and only where javac finds it reachable (JLS 14.22). A few seeds give a class that javac 25 compiles
wrongly, so that the JVM refuses it with a VerifyError: take another.
"""

from tests.oracles import drafting
from tests.oracles.drafting import NORMAL, THROWN, Code, Draft, Scope, Target, Test, attempt, statement
from tests.oracles.program import CLASS, Location, Program, indent, plain, positions, probed

HEADER = """package generated;
import static coins.Coins.*;
import coins.Coins.*;
public class Generated {
static final boolean DEBUG = false;
static final int TWO = 1 << 1;
"""


def generate(seed, methods=40, depth=4, assertions=True):
    top, texts, calls = Scope(Draft(seed, assertions), None, depth + 1), [], []
    for index in range(methods):
        scope = top.enter(f"{CLASS}.m{index}()")
        texts.append(f"static int m{index}() {body(scope)}")
        calls.append(f"call({scope.method.number}, Generated::m{index});")
    marked = indent("\n".join([HEADER, *texts, "public static void all() {", *calls, "}", "}"]))
    draft, found = top.draft, positions(marked)
    for entry in (entry for method in draft.methods for entry in method.entries if "line" in entry):
        entry["line"] = found[entry["line"]][0]
    listed = {method.id: {"branches": method.entries} for method in draft.methods if method.entries}
    return Program(
        plain(marked),
        probed(marked),
        {"version": 1, "exceptions": "listed", "methods": listed},
        {number: Location(method.id, *found[number]) for number, method in draft.owners.items()},
        {number: method.number for number, method in draft.owners.items()},
        assertions,
    )


# Expressions


def value(scope):
    """An int."""
    form = scope.random.randrange(12) if scope.depth > 0 else scope.random.choice([0, 0, 0, 1])
    inner = scope.deeper()
    if form == 1:
        return attempt(scope)
    if form == 2:
        return f"work({condition(inner).text} ? {value(inner)} : {value(inner)})"
    if form == 3:
        return f"truth({condition(inner).text} {scope.random.choice(['&&', '||'])} {_coin(inner, True).text})"
    if form == 4:
        return f"work({value(inner)}, {value(inner)} + 1)"
    if form == 5:
        return switch(inner, value).text
    return nested(scope) if form == 6 else "work()"


def nested(scope):
    """A lambda or an anonymous class, called on the spot."""
    word = scope.random.choice(["lambda", "lambda", "Task"])
    scope.method.seen[word] += 1
    inner = scope.enter(f"{scope.method.id}${word}{scope.method.seen[word]}" + ".go()" * (word == "Task"))
    if word == "Task":
        return f"call({inner.method.number}, new Task() {{\npublic int go() {body(inner)}\n}})"
    return f"call({inner.method.number}, () -> {body(inner) if scope.maybe() else _counted(inner, value)})"


def _counted(scope, write):
    """An expression that counts as a statement."""
    mark, hit = scope.probe()
    return f"«then({hit}, »{mark}{write(scope)}«)»"


def condition(scope, quiet=False):
    """A whole condition in brackets, if it needs them. If `quiet`, its operands hold no statement and cannot throw."""
    if scope.maybe(0.25):  # only the whole is stated, and perhaps some operands
        test = drafting.combine(scope, 2, lambda: _coin(scope.deeper(), scope.maybe(0.3), quiet=True), constants=False)
        if test.compound or not _is_stated(scope, test.text):
            scope.state(test.text, **scope.odds(test.chance))
        return test
    return drafting.combine(scope, scope.random.randint(0, 2), lambda: _coin(scope, True, quiet), constants=True)


def _is_stated(scope, text):
    return any(entry.get("when", "!").strip("!") == text.strip("!") for entry in scope.method.entries)


def _coin(scope, stated, quiet=False):
    chance, form = scope.chance(), 9 if quiet or scope.depth <= 0 else scope.random.randrange(12)
    if form == 0:  # every arm has the same chance, so the outcome says nothing of the arm
        text = switch(scope.deeper(), lambda inner: f"coin({inner.number()}, {chance})").text
    else:
        text = f"coin({scope.number()}, {value(scope.deeper()) + ', ' if form < 3 else ''}{chance})"
    test = Test(f"!{text}", 1 - chance) if scope.maybe(0.2) else Test(text, chance)
    if stated:
        named = test if scope.maybe() and form else Test(text, chance)
        scope.state(named.text, **scope.odds(named.chance))
    return test


def _loop_condition(scope):
    """Not constant, and false often enough for the loop to end."""
    if scope.maybe(0.3):
        return None
    test = condition(scope)
    if test.constant or test.chance > 0.7:
        text, chance = f"coin({scope.number()}, 0.6)", 0.6
        scope.state(text, probability=chance)
        return f"{test.text} && {text}"
    return test.text


# Statements


def body(scope):
    return _braces(_end_with(scope, block(scope, 3), lambda: f"return {value(scope)};")).text


def block(scope, most=2):
    texts, exits = [], frozenset({NORMAL})
    for _ in range(scope.random.randint(1, most)):
        if NORMAL in exits:
            code = any_statement(scope)
            texts.append(code.text)
            exits = exits - {NORMAL} | code.exits
    return Code("\n".join(texts), exits)


def _braces(code):
    return code._replace(text=f"{{\n{code.text}\n}}")


def _end_with(scope, code, write, jump=None):
    if NORMAL not in code.exits:
        return code
    return Code(f"{code.text}\n{statement(scope, write).text}", code.exits - {NORMAL} | {jump} - {None})


def substatement(scope):
    if scope.maybe(0.75):
        return _braces(block(scope))
    code = jump(scope) if scope.maybe() else simple(scope)
    return code._replace(text=f"«{{»{code.text}«}}»")


def any_statement(scope):
    if scope.depth <= 0:
        return scope.random.choice([simple, simple, simple, guarded_jump, guarded_jump, jump])(scope)
    forms = [
        simple,
        declaration,
        guarded_jump,
        branch,
        flagged,
        loop,
        loop,
        labelled,
        switch_statement,
        switch_statement,
    ]
    return scope.random.choice([*forms, try_statement, try_statement, try_statement, claim, locked])(scope)


def simple(scope):
    return statement(scope, lambda: f"work({value(scope)});")


def declaration(scope):
    return statement(scope, lambda: f"int v{scope.number()} = {value(scope)}, v{scope.number()} = {value(scope)};")


def jump(scope, continues=False):
    ways = [("throw", None), ("throw", None), ("yield" if scope.result else "return", None)]
    breakable = [each for each in scope.targets if each.kind != "block"]
    loops = [each for each in scope.targets if each.kind == "loop"]
    ways += [(word, each[-1].name) for word, each in (("break", breakable), ("continue", loops)) if each]
    ways += [(f"break {each.name}", each.name) for each in scope.targets if each.labelled]
    ways += [(f"continue {each.name}", each.name) for each in loops if each.labelled]
    if continues:
        ways = [way for way in ways if way[0].startswith("continue")]
        ways = [way for way in ways if way[1] != loops[-1].name] or ways  # an outer loop's, if there is one
    words, target = scope.random.choice(ways)

    def write():
        if target:
            return Code(f"{words};", frozenset({f"{words.split()[0]} {target}"}))
        if words != "throw":
            return Code(f"{words} {(scope.result or value)(scope)};", frozenset())
        thrown = (scope.maybe() and scope.caught) or (scope.maybe(0.2) and drafting.throw_unknown(scope))
        return Code(f"throw {thrown or f'new {scope.random.choice(THROWN)}()'};", frozenset())

    return statement(scope, write)


def guarded_jump(scope, continues=False):
    """Its entry goes by `line`."""
    chance = scope.chance(10, 50)
    scope.method.entries.append({"line": scope.draft.numbers + 1, **scope.odds(chance)})  # the next statement's

    def write():
        head, code = f"if (coin({scope.number()}, {chance})) {{", jump(scope, continues)
        return Code(f"{head}\n{code.text}\n}}", code.exits | {NORMAL})

    return statement(scope, write)


def branch(scope, test=None):
    def write():
        head, then = f"if ({test or condition(scope).text}) ", substatement(scope.deeper())
        if scope.maybe():
            return Code(head + then.text, then.exits | {NORMAL})
        other = branch(scope.deeper()) if scope.maybe(0.3) else substatement(scope.deeper())
        return Code(f"{head}{then.text} else «{{»{other.text}«}}»", then.exits | other.exits)

    return statement(scope, write)


def flagged(scope):
    """Its entry goes by `nth`."""
    chance = scope.chance()
    setting = statement(scope, lambda: f"flag = coin({scope.number()}, {chance});")
    scope.method.seen["flag"] += 1
    scope.state("flag", nth=scope.method.seen["flag"], **scope.odds(chance))
    code = branch(scope, "flag")
    return code._replace(text=f"{setting.text}\n{code.text}")


def labelled(scope):
    target = Target(f"L{scope.number()}", "block", True)
    code = _braces(block(scope.deeper(targets=(*scope.targets, target)), 3))
    return _land(Code(f"{target.name}: {code.text}", code.exits), target)


def _land(code, target):
    left = f"break {target.name}"
    exits = code.exits - {left, f"continue {target.name}"}
    return Code(code.text, exits | {NORMAL} if left in code.exits else exits)


def _breakable(scope, kind, write):
    target = Target(f"L{scope.number()}", kind, scope.maybe(0.7))
    inner = scope.deeper(targets=(*scope.targets, target))
    return statement(scope, lambda: _land(write(scope, inner), target), f"{target.name}: " * target.labelled)


def loop(scope):
    forms = [_tested_first, _tested_first, _tested_last, _uneven, _uneven, _endless, _counting]
    return _breakable(scope, "loop", scope.random.choice(forms))


def _around(head, code):
    return Code(f"{head} {code.text}", code.exits | {NORMAL})


def _loop_body(scope):
    """Often a `continue` with an inner loop or a `finally`, which chance alone seldom brings together."""
    if scope.maybe(0.3):
        return substatement(scope)
    if scope.maybe(0.3):
        return _braces(statement(scope, lambda: _continue_through_finally(scope)))
    first = loop(scope) if scope.depth > 0 and scope.maybe() else guarded_jump(scope, continues=True)
    rest = block(scope) if NORMAL in first.exits else Code("", frozenset())
    return _braces(Code(f"{first.text}\n{rest.text}", first.exits - {NORMAL} | rest.exits))


def _continue_through_finally(scope):
    code = guarded_jump(scope, continues=True)
    return code._replace(text=f"try {{\n{code.text}\n}} finally {{\n{simple(scope.deeper()).text}\n}}")


def _by_iterations(scope, extra):
    chance = scope.chance(20, 70)
    text = f"coin({scope.number()}, {chance})"
    scope.state(text, iterations=chance / (1 - chance) + extra)
    return text


def _tested_first(scope, inner):
    if scope.maybe(0.4):
        return _around(f"while ({_loop_condition(scope) or _by_iterations(scope, 0)})", _loop_body(inner))
    start, test = value(scope.deeper()), _loop_condition(scope) or _by_iterations(scope, 0)
    update = f"work({value(scope.deeper())}), {attempt(scope) if scope.maybe() else 'work()'}"
    return _around(f"for (work({start}); {test}; {update})", _loop_body(inner))


def _tested_last(scope, inner):
    code = _loop_body(inner)
    test = "DEBUG" if scope.maybe(0.15) else _loop_condition(scope) or _by_iterations(scope, 1)
    ends = {NORMAL} if f"continue {inner.targets[-1].name}" in code.exits else set()
    return Code(f"do {code.text} while ({test});", code.exits | ends)


def _uneven(scope, inner):
    leaves, name = scope.maybe(0.8), f"v{scope.number()}"
    made, facts = drafting.passes(scope, leaves)
    each = scope.maybe()
    scope.state(made if each else f"{name}.hasNext()", **facts)
    head = f"for (int {name} : {made})" if each else f"for (var {name} = {made}; {name}.hasNext(); )"
    return _around(head, _loop_body(inner) if leaves else _braces(statement(inner, lambda: "work();")))


def _endless(scope, inner):
    test = f"coin({scope.number()}, 0.4)"
    scope.state(test, probability="40%")
    way_out = statement(inner, lambda: f"if ({test}) «{{»{statement(inner, lambda: 'break;').text}«}}»")
    head, rest = scope.random.choice(["while (true)", "for (;;)", "while (!DEBUG)"]), block(inner)
    return _around(head, _braces(rest._replace(text=f"{way_out.text}\n{rest.text}")))


def _counting(scope, inner):
    """The source decides the first test."""
    name = f"v{scope.number()}"
    if scope.maybe():  # no entry. A fixed number of passes is no coin, which only a straight body cannot tell.
        head = f"for (int {name} = {scope.random.randint(0, 4)}; {name} < TWO + 2; {name}++)"
        return _around(head, _braces(statement(inner, lambda: "work();")))
    test = f"coin({scope.number()}, 0.5)"
    scope.state(f"{name} == 0", probability=0)
    scope.state(test, probability=0.5)
    return _around(f"for (int {name} = 0; {name} == 0 || {test}; {name}++)", _loop_body(inner))


def switch_statement(scope):
    return _breakable(scope, "switch", lambda _, inner: switch(inner, None))


def switch(scope, result):
    """A statement; or an expression, whose values `result` writes."""
    if result:
        scope = Scope(scope.draft, scope.method, scope.depth, (), scope.handlers, result, scope.caught)
    chosen = drafting.select(scope, bool(result), lambda: _guard(scope), unique=result not in (None, value))
    arrows, lines, exits = scope.maybe(), [], set() if chosen.exhaustive else {NORMAL}
    for label in chosen.labels:
        last = label is chosen.labels[-1]
        if arrows:
            code = _arrow_arm(scope, result, last)
        else:
            code = _colon_arm(scope, result, last, chosen.binds)
            label = label if chosen.binds or '"' in label or scope.maybe() else label.replace(",", ": case")
        lines.append(f"{label}{' -> ' if arrows else ':' + chr(10)}{code.text}")
        exits |= code.exits if arrows or last else code.exits - {NORMAL}
    return Code("\n".join([f"switch ({chosen.selector}) {{", *lines, "}"]), frozenset(exits))


def _guard(scope):
    test = drafting.combine(scope, scope.random.randint(0, 1), lambda: _coin(scope, True, quiet=True), constants=False)
    return test.text, test.chance


def _arrow_arm(scope, result, last):
    if result and (last or scope.maybe()):
        return Code(_counted(scope, result) + ";")
    if result:
        return _braces(_end_with(scope, block(scope), lambda: f"yield {result(scope)};"))
    if scope.maybe():
        return _braces(block(scope))
    throw = Code(f"throw new {scope.random.choice(THROWN)}();", frozenset())
    code = simple(scope) if scope.maybe(0.8) else statement(scope, lambda: throw)
    return code._replace(text=f"«{{»{code.text}«}}»")


def _colon_arm(scope, result, last, binds):
    code = simple(scope) if result and last else block(scope)
    if not (binds or (result and last) or scope.maybe()):
        return code
    if result:
        return _end_with(scope, code, lambda: f"yield {result(scope)};")
    return _end_with(scope, code, lambda: "break;", f"break {scope.targets[-1].name}")


def try_statement(scope):
    return statement(scope, lambda: _try(scope))


def _try(scope):
    handlers = drafting.choose_handlers(scope)
    guarded = scope.deeper(handlers=(*handlers, *scope.handlers))
    resources = [drafting.resource(guarded) for _ in range(scope.random.choice([0, 0, 0, 1, 2, 2]))]
    start = statement(guarded, lambda: attempt(guarded) + ";").text if scope.maybe(0.6) else ""
    text, exits = block(guarded)
    text = f"try {'(' + '; '.join(resources) + ') ' if resources else ''}{{\n{start}\n{text}\n}}"
    for types in handlers:
        (mark, hit), name = scope.probe(), f"v{scope.number()}"
        exact = types in (("Tiny",), ("Stale",), ("NumberFormatException",))
        code = block(scope.deeper(caught=name if exact else scope.caught))
        text += f" {mark}catch ({' | '.join(types)} {name}) {{«{hit};»\n{code.text}\n}}"
        exits |= code.exits
    if scope.maybe(0.4) or not (handlers or resources):
        code = _braces(block(scope.deeper()))
        text += f" finally {code.text}"
        exits = exits | code.exits - {NORMAL} if NORMAL in code.exits else code.exits
    return Code(text, exits)


def claim(scope):
    if not scope.draft.assertions:
        return statement(scope, lambda: f"assert coin({scope.number()}, 0.5);")
    return statement(scope, lambda: f"assert {condition(scope).text} || {_coin(scope, True).text} : {value(scope)};")


def locked(scope):
    def write():
        code = _braces(block(scope.deeper()))
        return code._replace(text=f"synchronized (LOCK) {code.text}")

    return statement(scope, write)
