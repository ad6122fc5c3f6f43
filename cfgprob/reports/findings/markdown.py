"""Markdown that fits a pull-request comment. Foreign text is in code spans, where nothing is markup or a mention."""

import re
from collections.abc import Iterable, Iterator, Sequence

from cfgprob.analysis.checks.findings import Finding, Verdict
from cfgprob.reports.findings.locations import in_repository
from cfgprob.reports.findings.text import sum_up
from cfgprob.wording import plural, printable, shorten

MOST_BYTES = 30_000  # two reports fit in one comment, of which GitHub takes 65,536 characters
MOST_ROWS, LONGEST_CELL = 100, 400
_PLAIN = re.compile(r"(?:[A-Za-z0-9,;%()'~>=+?-]|[.:]$|(?<=\d)\.(?=\d)|<(?=[=\d]|$))*").fullmatch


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
    """As many of `count` rows as fit in `room` bytes. A title that ends in a colon is that of figures."""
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
    return code(in_repository(path) + (f":{line}" if line else ""))


def code(text: str) -> str:
    """For a cell. In some readers a backslash before a bar would undo the bar's escape, so a space parts them."""
    text = printable(shorten(text, LONGEST_CELL))
    text = text.replace("\\|", "\\ |").replace("|", "\\|")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text or not text.strip() else f"`{text}`"


def prose(text: str) -> str:
    """A sentence with code between backticks. Any other word that could be markup, a link or a mention is code too."""
    pieces = (text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 4] + " ...").split("`")
    if len(pieces) % 2 == 0 or "" in pieces[1:-1]:
        return code(text)
    return "".join(code(it) if at % 2 else " ".join(map(_word, it.split(" "))) for at, it in enumerate(pieces))


def _word(word: str) -> str:
    """The spaces keep its backticks apart from those of a code span beside it."""
    return word.replace("~", "\\~") if _PLAIN(word) else f" {code(word)} "
