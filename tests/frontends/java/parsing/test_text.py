import pytest

from cfgprob.analysis.statements.results import describe_file
from cfgprob.frontends.java import JavaSource
from tests.answers import solve
from tests.tools import FIXTURES


def test_escapes_are_code_and_positions_are_those_of_the_saved_file():
    text = (FIXTURES / "java-cases/UnicodeEscapes.java").read_text("utf-8")
    methods = describe_file(solve(text)).methods
    starts = [[text.split("\n")[it.line - 1][it.column - 1 :][:8] for it in each.statements] for each in methods]
    assert starts[0] == ["if (n % ", "return -", "return n"]
    assert starts[1] == ["int w\\u0", "\\u0069f ", "width *=", "return w"]
    assert starts[3] == ["String 𝑥", "if (größ", "return 𝑥", "return 𝑥"]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("a  ==\n  b /* why */", "a==b", True),
        ("run(x -> { a(); { b(); } })", "run(x -> { c(); })", True),
        ("w\\u0069dth", "width", True),
        ('s.equals(" ")', 's.equals("")', False),
        ("c == '{' || c == '}'", "c == '{' || d == '}'", False),
        ('url.equals("a//b")', 'url.equals("a//c")', False),
    ],
)
def test_spellings_of_the_same_code_share_a_key(one, other, same):
    assert (JavaSource.key(one) == JavaSource.key(other)) is same
