r"""Keeps quoted text from giving orders to the CI service whose log it ends up in.

Services look for commands in all that a job prints. GitHub obeys a line that starts with `::`, and `##[name]` anywhere
in a line. Azure Pipelines obeys `##vso[...]`, and TeamCity `##teamcity[...]`. A Java string or a file's name may hold
any of these, so all that goes to standard output or standard error passes through `disarm`:

    line.startsWith("##[error]")    becomes    line.startsWith("##\u005berror]")

Java, JSON and double-quoted YAML all read that escape as the character itself, so the text keeps its meaning.
"""

import re

# GitHub's runner compares text by the rules of a language, which pass over invisible characters. So in these patterns,
# any bytes outside ASCII may stand between the signs.
_OPENS_COMMAND = re.compile(rb"(#[\x80-\xff]*#[\w\x80-\xff]*)\[")
_STARTS_COMMAND = re.compile(rb"(\n[ \t\x80-\xff]*):(?=[\x80-\xff]*:)")

# The controls U+0080 to U+009F, in UTF-8. Some terminals obey them, and JSON does not have to escape them.
_HIGH_CONTROL = re.compile(rb"\xc2([\x80-\x9f])")


class LogCommand(str):
    """A line that is meant as a command to the service, and has had its own text escaped. It is not to be disarmed."""


def disarm(output: bytes) -> bytes:
    """Return a piece of UTF-8 output, with an escape in place of one sign of each command in it."""
    output = _OPENS_COMMAND.sub(rb"\1\\u005b", output)
    output = _STARTS_COMMAND.sub(rb"\1\\u003a", b"\n" + output)[1:]
    return _HIGH_CONTROL.sub(lambda match: rb"\u%04x" % match[1][0], output)
