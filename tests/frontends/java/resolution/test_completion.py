import pytest

from cfgprob.frontends.java.parsing.syntax import inner, parse
from cfgprob.frontends.java.resolution.completion import may_complete


@pytest.mark.parametrize(
    ("statement", "completes"),
    [
        ("System.exit(1);", True),
        ("if (true) return;", True),
        ("if (a) return; else { throw e; /* done */ }", False),
        ("try { return; } catch (E e) { }", True),
        ("try { a(); } finally { return; }", False),
        ("synchronized (a) { continue; }", False),
        ("while (a) { }", True),
        ("while (true) { if (a) break; }", True),
        ('for (;;) { breakfast("break"); /* break; */ }', False),
    ],
)
def test_completion_follows_the_language_specification(statement, completes):
    assert may_complete(inner(parse(statement.encode()))) is completes
