"""Tells which tests the compiler may have folded away, for those who compare a source with its class files.

The flow graph leaves out the tests that this file's own constants decide. A test such as `Log.ENABLED` stays in it, as
its value is in another file. If it is a constant there, javac drops the test, and the code that it rules out.
"""

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.resolution.constants import ForeignNames
from cfgprob.frontends.sites import Operand


def is_named_like_a_constant(qualifier: str, name: str) -> bool:
    """Guess from Java's naming conventions. `DEBUG` and `Config.debug` may be constants, but a bare `debug` is not."""
    return any(not word[0].islower() for word in f"{qualifier}.{name}".split(".") if word)


def may_be_constant(file: FileFlows, operand: Operand, foreign: ForeignNames = is_named_like_a_constant) -> bool:
    """Return whether an operand may be a constant. `foreign` says which names from other files may be constants."""
    with deep_recursion():
        return context_of(file).constants.allowing(foreign).may_be_constant(site_nodes(file).nodes[operand])
