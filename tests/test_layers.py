import ast

import pytest

from tests.tools import ROOT


def imports_under(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("frontends", ("profiles.", "cfgprob")),
        ("profiles", ("cfgprob", "tree_sitter")),
        ("cfgprob", ("tree_sitter", "benchmarks", "tests")),
        ("cfgprob/solver", ("frontends", "profiles", "cfgprob.analysis", "cfgprob.reports", "cfgprob.cli")),
        ("cfgprob/analysis", ("cfgprob.cli", "click")),
        ("cfgprob/reports", ("cfgprob.cli",)),
    ],
)
def test_imports_run_one_way(folder, forbidden):
    found = list(imports_under(folder))
    assert found
    assert [(path.name, name) for path, name in found if name.startswith(forbidden)] == []
