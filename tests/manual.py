"""The pages of the manual, and the examples in them."""

import re

from tests.tools import ROOT, write_files

READMES = ["README.md", "samples/shop/README.md", "editors/vscode/README.md"]
PAGES = [*READMES, *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def read_page(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return [text for tag, text in FENCED.findall(read_page(page)) if tag == language]


def write_example(folder, page):
    """Writes a page's first class, and its first profile if it shows one."""
    source = blocks(page, "java")[0]
    name = re.search(r"class (\w+)", source)[1]
    files = {f"{name}.java": source}
    if profiles := blocks(page, "yaml"):
        files["profile.yaml"] = profiles[0]
    return write_files(folder, files)
