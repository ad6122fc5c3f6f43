import ast

from tests.tools import ROOT


def test_the_benchmarks_import_only_names_that_exist():
    """They are too slow to run here, and would otherwise break unseen."""
    wanted = {
        (node.module, alias.name)
        for path in (ROOT / "benchmarks").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cfgprob")
        for alias in node.names
    }
    assert len(wanted) > 20
    assert [(home, name) for home, name in wanted if not hasattr(__import__(home, fromlist=[name]), name)] == []
