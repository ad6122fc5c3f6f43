"""javalang, a parser that shares nothing with ours, finds the same methods and statements in Java 8 sources.

For a whole module of the JDK: `python -m tests.oracles.test_javalang java.xml`.
"""

import random
import re
import sys
import zipfile
from collections import Counter

import javalang
from javalang import tree

from benchmarks.jdk import find_jdk
from cfgprob.frontends.java import JavaSource, read_java
from tests.tools import need_jdk

KINDS = {
    tree.IfStatement: "if",
    tree.WhileStatement: "while",
    tree.DoStatement: "do",
    tree.ForStatement: "for",
    tree.SwitchStatement: "switch",
    tree.BreakStatement: "break",
    tree.ContinueStatement: "continue",
    tree.ReturnStatement: "return",
    tree.ThrowStatement: "throw",
    tree.TryStatement: "try",
    tree.CatchClause: "catch",
    tree.AssertStatement: "assert",
    tree.SynchronizedStatement: "synchronized",
    tree.StatementExpression: "expression",
    tree.LocalVariableDeclaration: "declaration",
}


def by_javalang(text):
    """How often each (name, number of parameters, kinds of its statements in order) occurs. None if it cannot parse."""
    try:
        unit = javalang.parse.parse(text)
    except (javalang.parser.JavaSyntaxError, javalang.tokenizer.LexerError, RecursionError):
        return None
    bodies, pending = [], [(unit, None)]
    while pending:
        node, kinds = pending.pop()
        if isinstance(node, list | tuple):
            pending += [(each, kinds) for each in reversed(node)]
        elif isinstance(node, javalang.ast.Node):
            if head := _head(node):
                kinds = ["lambda"] if head[0] == "lambda" and not isinstance(node.body, list) else []
                bodies.append((*head, kinds))
            elif kinds is not None and type(node) in KINDS:
                each = isinstance(getattr(node, "control", None), tree.EnhancedForControl)
                kinds.append("foreach" if each else KINDS[type(node)])
            pending += reversed(list(_children(node, kinds, bodies)))
    return Counter((name, count, tuple(kinds)) for name, count, kinds in bodies if kinds or name != "initialiser")


def _head(node):
    if isinstance(node, tree.LambdaExpression):
        return "lambda", 0
    if isinstance(node, tree.MethodDeclaration) and node.body is not None:
        return node.name, len(node.parameters)
    return ("<init>", len(node.parameters)) if isinstance(node, tree.ConstructorDeclaration) else None


def _children(node, kinds, bodies):
    """In source order, each with the list that its statements go to. Among members, a bare list is an initialiser."""
    holds_members = isinstance(node, tree.TypeDeclaration | tree.EnumBody | tree.EnumConstantDeclaration | tree.Creator)
    holds_members |= isinstance(node, tree.InnerClassCreator)
    for name in [*node.attrs, *(["selectors"] if "selectors" not in node.attrs else [])]:
        child = getattr(node, name, None)
        if holds_members and name in ("body", "declarations") and isinstance(child, list):
            for member in child:
                if isinstance(member, list):
                    bodies.append(("initialiser", 0, []))
                yield member, bodies[-1][2] if isinstance(member, list) else None
        else:
            yield child, kinds


def by_cfgprob(path, text):
    file, found = read_java(JavaSource(path, text)), Counter()
    assert file.problems == []
    for flow in file.flows:
        kinds = tuple(statement.kind for statement in flow.statements)
        if flow.kind in ("method", "constructor"):
            name, parameters = re.search(r"([^.]+)\(([^()]*)\)(#\d+)?$", flow.id).group(1, 2)
            found[name, len(parameters.split(",")) if parameters else 0, kinds] += 1
        elif flow.kind == "lambda" or (flow.kind == "initialiser" and kinds):
            found[flow.kind, 0, kinds] += 1
    return found


def compare(archive, names):
    """Totals for the files that javalang reads, and where the two differ."""
    totals, differences = Counter(), {}
    for name in names:
        text = archive.read(name).decode()
        if (expected := by_javalang(text)) is None:
            totals["unread"] += 1
            continue
        found = by_cfgprob(name, text)
        totals.update(files=1, methods=expected.total())
        totals.update(kind for _, _, kinds in expected.elements() for kind in kinds)
        if found != expected:
            differences[name] = {"only javalang": expected - found, "only cfgprob": found - expected}
    return totals, differences


def sources(archive, *modules):
    return sorted(name for name in archive.namelist() if name.split("/")[0] in modules and name.endswith(".java"))


def test_both_parsers_find_the_same_methods_and_statements():
    with zipfile.ZipFile(need_jdk(11).archive) as archive:
        names = random.Random(8).sample(sources(archive, "java.base", "java.desktop", "java.xml"), 300)
        totals, differences = compare(archive, names)
    assert differences == {}
    assert totals["methods"] > 1000
    assert totals.keys() >= {*KINDS.values(), "foreach", "lambda"}


if __name__ == "__main__":
    with zipfile.ZipFile(find_jdk().archive) as archive:
        totals, differences = compare(archive, sources(archive, *sys.argv[1:]))
    print(dict(totals), f"{len(differences)} files differ", *differences.items(), sep="\n")
    sys.exit(bool(differences))
