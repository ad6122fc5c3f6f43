"""The reach of each line, by which the VS Code extension shades a file. It asks with our own request, cfgprob/heat."""

from cfgprob.frontends.java.features.spans import head_end
from cfgprob.lsp.documents import Analysis


def find_heat(analysis: Analysis) -> list[dict[str, float]]:
    """Return the reach of each line that holds a statement's own text, with lines counted from 0.

    A line takes the reach of the first statement that starts on it. If none does, it takes that of the innermost
    statement that continues on it. In a method that never ran, all lines are shaded as code that never runs.
    """
    file = analysis.file.flows
    reach_of = {}
    for method in analysis.file.methods:
        never_ran = method.weights.facts.calls == 0
        for statement in method.flow.statements:
            reach_of[statement] = 0.0 if never_ran else method.numbers(statement)[0]
    starting: dict[int, float] = {}
    continuing: dict[int, float] = {}
    for statement in sorted(reach_of, key=lambda each: each.start):
        first_line = file.source.line(statement.start)
        last_line = file.source.line(head_end(file, statement) - 1)
        starting.setdefault(first_line, reach_of[statement])
        for line in range(first_line + 1, last_line + 1):
            continuing[line] = reach_of[statement]
    return [{"line": line - 1, "reach": reach} for line, reach in sorted((continuing | starting).items())]
