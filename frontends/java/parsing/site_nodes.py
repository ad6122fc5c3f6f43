"""The table from sites back to the syntax nodes that they were made from.

Sites are plain values that every package reads. Their syntax nodes are kept here instead, so that only the Java front
end can depend on the parser and on the shape of its trees.
"""

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.sites import Case, Condition, Handler, Operand, Statement, Switch, ThrowPoint

WithNode = Flow | Statement | Operand | Condition | Switch | Case | Handler | ThrowPoint


class SiteNodes:
    """Covers all the graphs of one file. Lowering fills it in as it makes each site."""

    def __init__(self) -> None:
        self.nodes: dict[WithNode, Node] = {}  # a `Case` that is not written out has none
        self.owners: dict[Condition | Switch, Node] = {}  # the node of each branch's `owner`


def site_nodes(file: FileFlows) -> SiteNodes:
    """Return the table of a file that this front end has read."""
    assert isinstance(file.syntax, SiteNodes)
    return file.syntax
