"""A profile to fill in: every branch is there, as `unknown`, so that no guess passes for a statement of fact."""

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.sites import LOOPS, Condition, Switch
from cfgprob.profiles.format.writing import quote
from cfgprob.profiles.matching.sites import Sites

HEADER = """\
# Replace `unknown` where you know better; what stays unknown is estimated.
#   probability: 5%                  that the condition is true
#   counts: {true: 40, false: 960}   or what you measured
#   iterations: 8                    for a loop: its mean number of passes
# For a switch, remove the # before its lines and give each case a count or a probability.
# `cfgprob record` measures all this from a real run instead.
version: 1
methods:
"""


def write_starter(file: FileFlows) -> dict[str, str]:
    """The text under `methods`, by method."""
    methods = {}
    for flow in file.flows:
        sites, lines = Sites(file.source, flow), []
        for branch in flow.all_branches():
            if isinstance(branch, Condition) and not isinstance(branch.first_operand, bool) and branch.kind != "assert":
                note = "loop, " if branch.kind in LOOPS else ""
                lines += [
                    *_name(sites, branch),
                    f"  probability: unknown  # {note}line {file.source.line(branch.start)}",
                ]
            elif isinstance(branch, Switch) and branch.kind == "switch" and branch.chosen is None:
                labels = [label for case in branch.cases for label in case.labels]
                shares = ", ".join(f"{quote(label, in_braces=True)}: 1" for label in labels)
                lines += ["# " + line for line in (*_name(sites, branch), f"  cases: {{{shares}}}")]
        if lines:
            methods[flow.id] = f"  {quote(flow.id)}:\n    branches:\n" + "".join(f"      {line}\n" for line in lines)
    return methods


def _name(sites: Sites, branch: Condition | Switch) -> list[str]:
    when, nth = sites.name(branch)
    return [f"- when: {quote(when)}", *([f"  nth: {nth}"] if nth else [])]
