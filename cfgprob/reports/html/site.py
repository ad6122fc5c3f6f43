"""Makes all the files of a report: the scripts and styles, a page for each source file, and last the index."""

import re
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from itertools import chain, pairwise
from string import Template

from msgspec import Raw
from msgspec.json import encode

from cfgprob import __version__
from cfgprob.frontends.problems import Problem
from cfgprob.reports.highlights import MEANINGS, TITLES, Notable, Summary, combine
from cfgprob.reports.html.folder import INDEX, PAGES
from cfgprob.reports.html.rows import Page
from cfgprob.wording import printable

_ASSETS = files(__package__) / "assets"
# Each file on the left is made by joining the assets on its right.
_BUNDLES = {
    "report.css": ("theme.css", "index.css", "source.css", "panel.css"),
    "theme.js": ("theme.js",),
    "index.js": ("rows.js", "parts.js", "table.js", "index.js"),
    "file.js": (
        "rows.js",
        "parts.js",
        "java.js",
        "source.js",
        "path.js",
        "layout.js",
        "graph.js",
        "panel.js",
        "file.js",
    ),
}


def write_site(
    pages: Iterable[Page], problems: list[Problem], assumptions: Sequence[str] = ()
) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name and content. `problems` may still grow meanwhile: it is read after the last page."""
    bundles = {name: b"\n".join((_ASSETS / each).read_bytes() for each in parts) for name, parts in _BUNDLES.items()}
    yield from bundles.items()
    # The pages ask for the bundles by this stamp, so that a browser does not use those of another version.
    stamp = sha256(b"".join(bundles.values())).hexdigest()[:8]
    template = Template(Template((_ASSETS / "page.html").read_text("utf-8")).safe_substitute(stamp=stamp))
    common = {"version": __version__, "meanings": MEANINGS, "assumptions": [printable(each) for each in assumptions]}

    listed: list[tuple[str, str, Raw]] = []  # for the index: each source's path, its page's name and its methods
    summaries: list[Summary] = []
    previous_name = None
    for current, following in pairwise(chain(_name_pages(pages), [None])):
        assert current
        name, page = current
        next_name = following[0] if following else None
        data = {**common, "previous": previous_name, "next": next_name, "file": Raw(page.content)}
        yield name, _fill(template, _file_name(page), "file", "", data)
        listed.append((printable(page.path), name, Raw(encode(page.methods))))
        summaries.append(page.summary)
        previous_name = name

    messages = [printable(str(problem)) for problem in problems]
    overview = {**common, "files": listed, "highlights": _highlights(summaries), "problems": messages}
    yield INDEX, _fill(template, "Reach report", "index", PAGES + "/", overview)


def _file_name(page: Page) -> str:
    return page.path.rpartition("/")[2]


def _name_pages(pages: Iterable[Page]) -> Iterator[tuple[str, Page]]:
    """Give each page a name such as `Cart-1f3a09bc.html`. It depends only on the source's path, so links to it last."""
    taken = set()  # in lower case, as some file systems ignore case
    for page in pages:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", _file_name(page).removesuffix(".java"))[:60]
        digest = sha256(page.path.encode(errors="replace"))
        while (name := f"{stem}-{digest.hexdigest()[:8]}.html").lower() in taken:
            digest.update(b"+")
        taken.add(name.lower())
        yield name, page


def _highlights(summaries: list[Summary]) -> list[tuple[str, list[tuple[str, str, int, str]]]]:
    """Return the title and the rows of each table of statements that stand out."""

    def row(notable: Notable) -> tuple[str, str, int, str]:
        code = " ".join(notable.code[:200].split())
        return notable.figure, printable(notable.path), notable.line, printable(code)

    _, notables = combine(summaries)
    return [(TITLES[topic], [row(each) for each in found]) for topic, found in notables.items() if found]


def _fill(template: Template, title: str, kind: str, folder: str, data: object) -> bytes:
    """Make one page. Every `<` in the JSON is escaped, so that it can neither end its element nor open a comment."""
    json = encode(data).replace(b"<", b"\\u003c").decode()
    return template.substitute(title=escape(printable(title)), kind=kind, folder=folder, data=json).encode()
