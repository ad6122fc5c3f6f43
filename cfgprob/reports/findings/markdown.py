"""Writes findings as Markdown that fits into a comment on a pull request, and has the parts for other such reports.

Foreign text always goes into code spans. Nothing in one is taken for markup, a link or the mention of a user.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from cfgprob.analysis.checks.findings import Finding, Verdict
from cfgprob.reports.findings.locations import in_repository
from cfgprob.reports.findings.text import sum_up
from cfgprob.wording import plural, printable, shorten

MOST_BYTES = 30_000  # Two reports then fit into one comment, for which GitHub allows 65,536 characters.
MOST_ROWS = 100
LONGEST_CELL = 400

_IS_HARMLESS_WORD = re.compile(
    r"""(?:
        [A-Za-z0-9,;%()'~>=+?-]
        | [.:]$              # at the end of a word; inside one, it could make a link such as example.org
        | (?<=\d)\.(?=\d)    # a decimal point
        | <(?=[=\d]|$)       # a comparison, which cannot open a tag
    )*""",
    re.VERBOSE,
).fullmatch


def write_markdown(verdict: Verdict) -> Iterator[str]:
    headline, *rest = sum_up(verdict)
    yield f"### cfgprob check\n\n**{headline}**\n"
    yield from (f"\n{prose(line)}\n" for line in rest)
    yield from list_findings(verdict.findings, MOST_BYTES)


def list_findings(findings: Sequence[Finding], room: int) -> Iterator[str]:
    rows = ((each.level, place(each.path, each.line), prose(each.message), each.rule) for each in findings)
    return table(("Level", "Place", "Finding", "Rule"), rows, len(findings), room)


def table(
    titles: Sequence[str], rows: Iterable[Sequence[str]], count: int, room: int, most: int = MOST_ROWS
) -> Iterator[str]:
    """Write as many of the `count` rows as fit into `room` bytes, and say how many are left out.

    A title that ends in a colon, such as "Reach:", makes its column right-aligned.
    """
    if not count:
        return
    yield "\n| " + " | ".join(title.rstrip(":") for title in titles) + " |\n"
    yield "|" + "".join("--:|" if title.endswith(":") else "---|" for title in titles) + "\n"
    for number, row in enumerate(rows):
        line = "| " + " | ".join(row) + " |\n"
        room -= len(line.encode())
        if room < 0 or number == most:
            yield f"\n{plural(count - number, 'more row')} left out. `--format text` lists all.\n"
            return
        yield line


def place(path: str, line: int | None) -> str:
    """Return a location as a code span."""
    file = in_repository(path)
    return code(f"{file}:{line}" if line else file)


def code(text: str) -> str:
    """Return any text as a code span that is safe inside a table."""
    text = printable(shorten(text, LONGEST_CELL))
    # A bar would end the cell. In some readers a backslash before it would undo its escape, so a space parts the two.
    text = text.replace("\\|", "\\ |").replace("|", "\\|")
    if text.strip() and "`" not in text:
        return f"`{text}`"
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * (longest_run + 1)
    return f"{fence} {text} {fence}"


def prose(text: str) -> str:
    """Return a sentence that has code between backticks. A word that could be taken for markup becomes code too."""
    shortened = text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - len(" ...")] + " ..."
    pieces = shortened.split("`")  # Words and code take turns.
    if len(pieces) % 2 == 0 or "" in pieces[1:-1]:  # The backticks do not pair up, so no part can be trusted.
        return code(text)
    written = []
    for position, piece in enumerate(pieces):
        if position % 2 == 1:
            written.append(code(piece))
        else:
            written.append(" ".join(map(_word, piece.split(" "))))
    return "".join(written)


def _word(word: str) -> str:
    if _IS_HARMLESS_WORD(word):
        return word.replace("~", "\\~")  # Two of these would strike out what is between them.
    return f" {code(word)} "  # The spaces keep its backticks apart from those of a code span beside it.
