"""Whether the compiler thinks that a statement can complete normally, so that the next one runs (JLS 14.22).

Code that inserts statements into a source must follow this rule, because javac rejects a statement that it finds
unreachable. The flow graph answers a similar question: a statement completes if an edge leads from it to what follows.
The two answers differ on purpose. The graph says what can happen when the program runs, and javac looks only at the
form:

    System.exit(1);                      The graph ends here. To javac it is a call like any other.
    if (true) return;                    The graph ends here. To javac, an `if` without `else` always completes.
    try { return; } catch (E e) { }      javac lets the `catch` complete, even if nothing can throw.
"""

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import JUMP_STATEMENTS, descendants, field, inner, parts, unwrap


def may_complete(statement: Node) -> bool:
    """Return False only if javac is sure to find that the statement cannot complete normally.

    True is the cautious answer. It is also given for the forms that are not looked into: `do`, `switch`, labelled
    statements, and loops whose condition is a constant other than a plain `true`.
    """
    kind = statement.type
    if kind == "block":
        statements = parts(statement)
        return not statements or may_complete(statements[-1])
    if kind == "if_statement":
        arms = [statement.child_by_field_name(name) for name in ("consequence", "alternative")]
        return any(arm is None or may_complete(arm) for arm in arms)
    if kind == "synchronized_statement":
        return may_complete(field(statement, "body"))
    if kind in ("try_statement", "try_with_resources_statement"):
        return _try_may_complete(statement)
    if kind in ("while_statement", "for_statement"):
        return _loop_may_complete(statement)
    return kind not in JUMP_STATEMENTS


def _try_may_complete(statement: Node) -> bool:
    """The body or one of the handlers must complete, and so must the `finally` block."""
    blocks = [field(statement, "body")]
    for clause in parts(statement):
        if clause.type == "catch_clause":
            blocks.append(field(clause, "body"))
        elif clause.type == "finally_clause" and not may_complete(inner(clause)):
            return False
    return any(may_complete(block) for block in blocks)


def _loop_may_complete(loop: Node) -> bool:
    """An endless loop completes only by a `break`. Any `break` inside it counts, whichever statement it leaves."""
    condition = loop.child_by_field_name("condition")
    if condition and unwrap(condition).type != "true":
        return True
    return any(node.type == "break_statement" for node in descendants(loop))
