"""What the HTML report takes to write, against JSON of the same JDK module; and how quickly its pages answer.

    python -m benchmarks.report [MODULE] [--rounds N]

Both are whole commands in one process, with no cache. They take turns; the least CPU time counts. The pages are opened
from disk in headless Chromium, and each action is timed until the frame after it; the median of five counts.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

from benchmarks.jdk import MissingJdkError, find_jdk, module_sources
from benchmarks.timing import cpu_seconds

TARGET = 3
_OFFLINE = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
_PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_TYPE = "const box = document.querySelector('input'); box.value = '{}'; box.dispatchEvent(new Event('input'))"
_PRESS = "document.body.dispatchEvent(new KeyboardEvent('keydown', {{key: '{}', bubbles: true}}))"
_ON_THE_INDEX = {
    "Sort the files": "document.querySelector('th.statements button').click()",
    "List the methods": _PRESS.format("m"),
    "Sort the methods": "document.querySelector('th.lowest button').click()",
    "Filter the methods": _TYPE.format("get"),
}


@contextmanager
def open_chromium(program: str) -> Iterator[Browser]:
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=[*_OFFLINE.split(), "--disable-sync"])


def time_page(browser: Browser, path: Path, opening: str, actions: dict[str, str]) -> dict[str, float]:
    """In milliseconds."""
    times: dict[str, list[float]] = {name: [] for name in (opening, *actions)}
    for _ in range(5):
        with browser.new_page() as page:
            page.goto(path.as_uri())
            times[opening].append(page.evaluate(f"async () => {{ {_PAINTED}; return performance.now(); }}"))
            for name, action in actions.items():
                timed = f"const start = performance.now(); {action}; {_PAINTED}; return performance.now() - start;"
                times[name].append(page.evaluate(f"async () => {{ {timed} }}"))
    return {name: median(taken) for name, taken in times.items()}


def time_pages(program: str, report: Path) -> dict[str, float]:
    largest = max(report.glob("pages/*.html"), key=lambda page: page.stat().st_size)
    opening = f"Open the largest page ({largest.name.rpartition('-')[0]})"
    with open_chromium(program) as browser:
        index = time_page(browser, report / "index.html", "Open the index", _ON_THE_INDEX)
        return index | time_page(browser, largest, opening, {"Explain its first guess": _PRESS.format("e")})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("module", nargs="?", default="java.xml")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH: install it")
    try:
        sources = module_sources(arguments.module)
    except MissingJdkError as error:
        sys.exit(str(error))
    times: dict[str, list[float]] = {"json": [], "html": []}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(max(arguments.rounds, 1)):
            for form, taken in times.items():
                taken.append(cpu_seconds("analyze", form, sources, Path(folder, form)))
        size = sum(each.stat().st_size for each in Path(folder, "html").rglob("*")) / 1e6
        answers = time_pages(program, Path(folder, "html"))
    json, html = min(times["json"]), min(times["html"])
    print("| Sources | JSON | HTML | Ratio | Target | Size |\n|---|--:|--:|--:|--:|--:|")
    name = f"{arguments.module} of {find_jdk().name}"
    print(f"| {name} | {json:.1f} s | {html:.1f} s | {html / json:.2f} | at most {TARGET} | {size:.0f} MB |")
    print("\n| In Chromium | Time |\n|---|--:|")
    for action, milliseconds in answers.items():
        print(f"| {action} | {milliseconds:.0f} ms |")


if __name__ == "__main__":
    main()
