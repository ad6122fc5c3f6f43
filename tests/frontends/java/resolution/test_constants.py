import pytest

from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.frontends.java.features.constants import may_be_constant
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import inner
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.java.resolution.constants import NoValue

CLASS = """class A extends Elsewhere {
    static final int TWO = 2, BORROWED = Other.SIZE + 1, ROUND = A.ABOUT, ABOUT = ROUND;
    static final Integer BOXED = 2;
    static int CHANGING = 2;
    Object m(int PARAMETER, A other, boolean flag) { %s }
}"""


@pytest.mark.parametrize(
    ("expression", "verdict"),
    [
        ("A.TWO * 3L", Value("long", 6)),
        ("TWO > 1 ? 'a' : 0", Value("char", 97)),
        ("(byte) Integer.MAX_VALUE", Value("byte", -1)),
        ("Other.SIZE > TWO", NoValue.UNKNOWN),
        ("-BORROWED", NoValue.UNKNOWN),
        ("INHERITED", NoValue.UNKNOWN),
        ("A.INHERITED", NoValue.UNKNOWN),
        ('"" + 1.5', NoValue.UNKNOWN),
        ("Other.size", NoValue.NOT_CONSTANT),
        ("Other.SIZE + size()", NoValue.NOT_CONSTANT),
        ("true ? Other.SIZE : size()", NoValue.NOT_CONSTANT),
        ("(Object) TWO", NoValue.NOT_CONSTANT),
        ("other.TWO", NoValue.NOT_CONSTANT),
        ("PARAMETER", NoValue.NOT_CONSTANT),
        ("A.CHANGING", NoValue.NOT_CONSTANT),
        ("BOXED", NoValue.NOT_CONSTANT),
        ("ROUND", NoValue.NOT_CONSTANT),
    ],
)
def test_an_expression_has_a_value_or_a_reason_for_none(expression, verdict):
    file = read_java(JavaSource("A.java", CLASS % f"return {expression};"))
    node = inner(site_nodes(file).nodes[file.flows[0].statements[0]])
    assert context_of(file).constants.allowing(lambda _, name: name.isupper()).judge(node) == verdict


def test_an_operand_may_be_a_constant_of_another_file():
    file = read_java(JavaSource("A.java", CLASS % "return Log.on && BORROWED > 1 && flag && Log.on() && CHANGING > 1;"))
    operands = file.flows[0].branches[0].operands
    assert [may_be_constant(file, operand) for operand in operands] == [True, True, False, False, False]
