"""Code lenses: the line above each method that says what its numbers rest on.

An example is "1,000 calls · 3 of 4 branches profiled". A lens does nothing when it is clicked.
"""

from lsprotocol.types import CodeLens, Command

from cfgprob.analysis.evidence.completeness import Branches, measure_file
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.lsp.documents import Analysis
from cfgprob.wording import plural


def find_lenses(analysis: Analysis) -> list[CodeLens]:
    lenses = []
    for method in analysis.file.methods:
        flow = method.flow
        branches = measure_file(SolvedFile(analysis.file.flows, [method], [], [])).branches
        if flow.kind in ("lambda", "field") and not branches.total:
            continue  # There are many of these, and a lens would have nothing to say of them.
        parts = ["lambda"] if flow.kind == "lambda" else []
        calls = method.weights.facts.calls
        if calls is not None:
            parts.append(plural(calls, "call") if calls else "never ran")
        parts.append(_write_completeness(branches))
        lenses.append(CodeLens(analysis.span(flow.name_start, flow.name_start), Command(" · ".join(parts), "")))
    return lenses


def _write_completeness(branches: Branches) -> str:
    """Say how many of a method's branches the evidence has an entry for."""
    if not branches.total:
        return "no branches"
    total = plural(branches.total, "branch", "es")
    if branches.estimate == branches.total:
        return f"{total}, estimated"
    text = f"{branches.profile} of {total} profiled"
    if branches.coverage:
        text += f", {branches.coverage} from coverage"
    return text
