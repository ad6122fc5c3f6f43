"""The files of a report, from the pages of its sources."""

import re
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from itertools import chain, pairwise
from string import Template
from typing import Any

from msgspec import Raw
from msgspec.json import encode

from cfgprob import __version__
from cfgprob.frontends.problems import Problem
from cfgprob.reports.html.folder import INDEX, PAGES
from cfgprob.reports.html.pages import Page
from cfgprob.reports.summary import MEANINGS, TITLES, Notable, Summary, combine
from cfgprob.wording import printable

_ASSETS = files(__package__) / "assets"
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
    """Names and contents. `problems` is read after the last page."""
    bundles = {name: b"\n".join((_ASSETS / each).read_bytes() for each in parts) for name, parts in _BUNDLES.items()}
    yield from bundles.items()
    stamp = sha256(b"".join(bundles.values())).hexdigest()[:8]  # or a browser keeps the scripts of another version
    template = Template(Template((_ASSETS / "page.html").read_text("utf-8")).safe_substitute(stamp=stamp))
    common = {"version": __version__, "meanings": MEANINGS, "assumptions": [printable(each) for each in assumptions]}
    listed, summaries, previous = list[tuple[str, str, Any]](), list[Summary](), None
    for current, following in pairwise(chain(_name_pages(pages), [None])):
        assert current
        name, page = current
        data = {**common, "previous": previous, "next": following and following[0], "file": Raw(page.content)}
        yield name, _fill(template, page.path.rpartition("/")[2], "file", "", data)
        listed.append((printable(page.path), name, Raw(encode(page.methods))))
        summaries.append(page.summary)
        previous = name
    found = {"files": listed, "highlights": _highlights(summaries), "problems": [printable(str(p)) for p in problems]}
    yield INDEX, _fill(template, "Reach report", "index", PAGES + "/", common | found)


def _name_pages(pages: Iterable[Page]) -> Iterator[tuple[str, Page]]:
    """A name depends on the path alone, so links last. No more of the path gets in than some letters and digits."""
    taken = set()
    for page in pages:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", page.path.rpartition("/")[2].removesuffix(".java"))[:60]
        digest = sha256(page.path.encode(errors="replace"))
        while (name := f"{stem}-{digest.hexdigest()[:8]}.html").lower() in taken:
            digest.update(b"+")
        taken.add(name.lower())
        yield name, page


def _highlights(summaries: list[Summary]) -> list[tuple[str, list[tuple[str, str, int, str]]]]:
    def row(notable: Notable) -> tuple[str, str, int, str]:
        path, _, line = notable.place.rpartition(":")
        return notable.figure, printable(path), int(line), printable(" ".join(notable.code[:200].split()))

    return [(TITLES[topic], [row(each) for each in found]) for topic, found in combine(summaries)[1].items() if found]


def _fill(template: Template, title: str, kind: str, folder: str, data: object) -> bytes:
    """With no `<` in it, the JSON can neither end its element nor open a comment."""
    json = encode(data).replace(b"<", b"\\u003c").decode()
    return template.substitute(title=escape(printable(title)), kind=kind, folder=folder, data=json).encode()
