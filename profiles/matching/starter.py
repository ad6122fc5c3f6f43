"""Writes the profile that `cfgprob profile init` gives a user to fill in.

It lists every branch, but gives none a number, so that no guess passes for something that the user has stated.
"""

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
    """Return the text that goes under `methods`, by method id. A method with nothing to fill in is left out."""
    methods = {}
    for flow in file.flows:
        sites = Sites(file.source, flow)
        lines = []
        for branch in flow.all_branches():
            if isinstance(branch, Condition):
                lines += _write_condition(sites, branch)
            else:
                lines += _write_switch(sites, branch)
        if lines:
            entries = "".join(f"      {line}\n" for line in lines)
            methods[flow.id] = f"  {quote(flow.id)}:\n    branches:\n{entries}"
    return methods


def _write_condition(sites: Sites, condition: Condition) -> list[str]:
    is_constant = isinstance(condition.first_operand, bool)
    if is_constant or condition.kind == "assert":  # An `assert` is taken to be disabled.
        return []
    note = f"line {sites.source.line(condition.start)}"
    if condition.kind in LOOPS:
        note = f"loop, {note}"
    return [*_write_name(sites, condition), f"  probability: unknown  # {note}"]


def _write_switch(sites: Sites, switch: Switch) -> list[str]:
    """Return an entry that is commented out, because `cases` cannot be `unknown`."""
    if switch.kind != "switch" or switch.chosen is not None:
        return []
    labels = [label for case in switch.cases for label in case.labels]
    shares = ", ".join(f"{quote(label, in_braces=True)}: 1" for label in labels)
    lines = [*_write_name(sites, switch), f"  cases: {{{shares}}}"]
    return [f"# {line}" for line in lines]


def _write_name(sites: Sites, branch: Condition | Switch) -> list[str]:
    when, nth = sites.name(branch)
    lines = [f"- when: {quote(when)}"]
    if nth:
        lines.append(f"  nth: {nth}")
    return lines
