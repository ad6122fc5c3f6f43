"""Writes findings as GitHub's workflow commands, which GitHub turns into annotations on the code.

::warning file=src/Cart.java,line=12,col=9,title=Likely throw (likely-throw)::the message
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.rules import RULES
from cfgprob.reports.findings.locations import in_repository
from cfgprob.reports.findings.text import count_levels
from cfgprob.reports.logs import LogCommand, disarm
from cfgprob.wording import printable

MOST_PER_LEVEL = 10  # GitHub shows no more than this for one step of a job.
_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}

# The characters that GitHub wants escaped in a message, and in the value of a property.
_MESSAGE_ESCAPES = {ord("%"): "%25", ord("\r"): "%0D", ord("\n"): "%0A"}
_PROPERTY_ESCAPES = {**_MESSAGE_ESCAPES, ord(":"): "%3A", ord(","): "%2C"}


def write_annotations(findings: Sequence[Finding], summary: Sequence[str]) -> Iterator[str]:
    """Foreign text is only ever written inside a command, so it cannot start one of its own."""
    counts = Counter[str]()
    left_out = []
    for finding in findings:
        counts[finding.level] += 1
        if counts[finding.level] > MOST_PER_LEVEL:
            left_out.append(finding)
        else:
            yield _annotate(finding)
    if left_out:
        yield f"Left out, as GitHub shows {MOST_PER_LEVEL} annotations of each level: {count_levels(left_out)}.\n"
    yield from (printable(line) + "\n" for line in summary)


def _annotate(finding: Finding) -> str:
    # A line break in a file's name is kept for GitHub's own escaping, or GitHub would not find the file.
    path = "".join(each if each in "\r\n" else printable(each) for each in in_repository(finding.path))
    properties = {
        "file": path,
        "line": finding.line,
        "col": finding.column,
        "endColumn": finding.end_column,
        "title": f"{RULES[finding.rule].title} ({finding.rule})",
    }
    written = ",".join(f"{key}={str(value).translate(_PROPERTY_ESCAPES)}" for key, value in properties.items() if value)
    lines = [finding.message, *(f"line {each.line}: {each.message}" for each in finding.causes)]
    message = "\n".join(map(printable, lines)).translate(_MESSAGE_ESCAPES)
    command = f"::{_COMMANDS[finding.level]} {written}::{message}\n"
    # GitHub looks for no second command in this line, but another service would. The opening `::` has to stay.
    return LogCommand(":" + disarm(command[1:].encode()).decode())
