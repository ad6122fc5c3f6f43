"""Code lenses: the line above each method that says how its calls end, and what its numbers rest on.

An example is "1,000 calls · 25% end in an exception · 3 of 4 branches profiled". Clicking it does nothing.
"""

from lsprotocol.types import CodeLens, Command

from cfgprob.analysis.evidence.completeness import Branches, measure_file
from cfgprob.analysis.statements.exceptions import describe_endings
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.lsp.documents import Analysis
from cfgprob.wording import plural, say_calls


def find_lenses(analysis: Analysis) -> list[CodeLens]:
    lenses = []
    for method in analysis.file.methods:
        flow = method.flow
        branches = measure_file(SolvedFile(analysis.file.flows, [method], [], [])).branches
        endings = describe_endings(method)
        if flow.kind in ("lambda", "field") and not branches.total and not endings.throws:
            continue  # There are many of these, and a lens would have nothing to say of them.
        parts = ["lambda"] if flow.kind == "lambda" else []
        parts += say_calls(method.weights.facts.calls, endings)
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
