"""Marks the code that never runs, so that an editor draws it faded, as it does an unused variable."""

from collections.abc import Iterator

from lsprotocol.types import Diagnostic, DiagnosticSeverity, DiagnosticTag, Range

from cfgprob.analysis.statements.results import describe_method
from cfgprob.engine.batch import Solved
from cfgprob.frontends.java.features.editing import name_end
from cfgprob.lsp.documents import Analysis
from cfgprob.results import Statement
from cfgprob.wording import plural

SOURCE = "cfgprob"  # the tool's name, which editors show beside each diagnostic


def find_faded(analysis: Analysis) -> Iterator[Diagnostic]:
    """Yield the names of the methods that were never called, and the statements with reach 0."""
    for method in analysis.file.methods:
        flow = method.flow
        if method.weights.facts.calls == 0 and flow.kind in ("method", "constructor"):
            name = analysis.span(flow.name_start, name_end(analysis.file.flows, flow))
            yield _fade(name, "never ran: the profile has no call of it")
        if 0 in method.reach:
            yield from _fade_statements(analysis, method)


def _fade_statements(analysis: Analysis, method: Solved) -> Iterator[Diagnostic]:
    faded_up_to = 0
    for statement, result in zip(method.flow.statements, describe_method(method).statements, strict=True):
        if result.reach or result.basis == "estimate":  # A guess is no reason to call code dead.
            continue
        if statement.start < faded_up_to:  # It is inside a statement that is faded already.
            continue
        faded_up_to = statement.end
        yield _fade(analysis.span(statement.start, statement.end), _write_reason(result))


def _write_reason(result: Statement) -> str:
    if result.unseen_in:
        return f"never ran in {plural(result.unseen_in, 'chance')}"
    if result.basis == "structure":
        return "never runs"
    return f"never runs, by the {result.basis}"


def _fade(span: Range, message: str) -> Diagnostic:
    tags = [DiagnosticTag.Unnecessary]
    return Diagnostic(span, message, DiagnosticSeverity.Hint, code="never-runs", source=SOURCE, tags=tags)
