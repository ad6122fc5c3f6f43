"""The manual's examples do what they show.

A console example runs in the repository's root, unless its page has a Java class of its own or is in `SETTINGS`.
A line of `...` stands for any lines, and ` ...` at the end of a line for the rest of it. In Python, a comment that
starts with a value is what its expression gives. In Java, a `// hint:` comment is what an editor shows on that line.
"""

import ast
import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
import yaml

import cfgprob as api
from cfgprob.analysis.checks.rules import read_rules
from cfgprob.cli import cli
from cfgprob.profiles.format.reading import read_profile
from cfgprob.project.configuration import KEYS, read_configuration
from tests.lsp.editing import Editor
from tests.manual import FENCED, PAGES, blocks, read_page, write_example
from tests.repositories import commit
from tests.tools import EXAMPLE, ROOT, cfgprob, environment, need, need_agent, need_jdk, write_files

GUARD = """        if (order.customer() == null) {
            inventory.release(order.items());
            return Result.DECLINED;
        }
"""
_COMMIT = re.compile(r"\([0-9a-f]{10}\)")
_HINT = re.compile(r"// hint: (.*)")
_CODE_SPAN = re.compile(r"`([^`\n]*)`")
_REPOSITORY_PATH = re.compile(
    r"(?<![\w./-])(?:\.ci|action|benchmarks|cfgprob|docs|editors|frontends|profiles|samples|tests)/[\w./-]*"
)
# These look like paths in the repository, but are two messages of the language server and a file that make builds.
NOT_IN_THE_REPOSITORY = {"cfgprob/heat", "cfgprob/changed", "editors/vscode/dist/cfgprob.vsix"}
_VALUE = re.compile(r'#\s+(\[[-\d/., \[\]]*\]|"\w+"|-?\d[\d./]*)(?=[,;:]|$)')


def insert(path, text, before):
    old = path.read_text()
    assert before in old
    path.write_text(old.replace(before, text + before, 1))


def copy_of_the_shop(folder):
    return shutil.copytree(ROOT / "samples/shop", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("target"))


def shop_in_a_repository(folder):
    return commit(copy_of_the_shop(folder), {})


def shop_with_findings(folder):
    return write_files(copy_of_the_shop(folder), {"findings.sarif": blocks("docs/rank.md", "json")[0]})


def shop_with_a_guard(folder):
    shop_in_a_repository(folder)
    insert(folder / "src/main/java/shop/Checkout.java", GUARD, "        Result result =")
    insert(
        folder / "profile.yaml", "      - {when: order.customer() == null, probability: 20%}\n", "      - when: result"
    )
    return folder


def models_to_solve(folder):
    stormpy = pytest.importorskip("stormpy")
    program = stormpy.parse_prism_program(Path(stormpy.__file__).parent / "examples/files/mdp/coin2-2.nm")
    stormpy.io.export_to_drn(stormpy.build_model(program), folder / "coin.drn")
    return write_files(folder, {"link.tra": blocks("docs/solver.md", "text")[0]})


def root_with_a_jdk(_):
    need_jdk()
    return ROOT


def class_to_record(folder):
    need("java")
    need_agent()
    return write_example(folder, "docs/recording.md")


def mail_and_loans(folder):
    page = "docs/model.md"
    loans = {"Loans.java": blocks(page, "java")[1], "loans.yaml": blocks(page, "yaml")[1]}
    return write_files(write_example(folder, page), loans)


SETTINGS = {
    "docs/benchmarks.md": root_with_a_jdk,
    "docs/ci.md": shop_in_a_repository,
    "docs/count-files.md": class_to_record,
    "docs/diff.md": shop_with_a_guard,
    "docs/model.md": mail_and_loans,
    "docs/rank.md": shop_with_findings,
    "docs/recording.md": class_to_record,
    "docs/report.md": copy_of_the_shop,
    "docs/source-counters.md": class_to_record,
    "docs/solver.md": models_to_solve,
    "docs/entries.md": lambda folder: write_example(folder, "docs/entries.md"),
    "docs/why.md": lambda _: EXAMPLE,
}


def set_up(page, folder):
    if page in SETTINGS:
        return SETTINGS[page](folder)
    return write_example(folder, page) if any(each.startswith("class ") for each in blocks(page, "java")) else ROOT


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)])


def output_of(program, arguments, folder):
    """What a command of a console example prints."""
    if program == "cfgprob":
        return cfgprob(*arguments, cwd=folder, env={"COLUMNS": "120"}).stdout
    if program == "cat":
        return (folder / arguments[0]).read_text("utf-8")
    if program == "ls":
        return "".join(f"{path.name}\n" for path in sorted((folder / arguments[0]).glob("[!.]*")))
    assert program == "python"
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=folder, env=environment(), encoding="utf-8")


def pattern_for(shown):
    """A regular expression for the output that an example shows, in which dots stand for what is left out."""
    pattern = ""
    for line in shown.splitlines():
        if line.strip() == "...":
            pattern += r"(?:.*\n)*"
        elif line.endswith(" ..."):
            pattern += re.escape(line.removesuffix("...")) + r".*\n"
        else:
            pattern += re.escape(line) + r"\n"
    return pattern


@pytest.mark.parametrize("page", PAGES)
def test_a_page_opens_with_its_question_and_an_example_that_is_run(page):
    opening = read_page(page).partition("\n## ")[0]
    title, paragraph, _ = opening.split("\n\n", 2)
    assert title.startswith("# ")
    assert re.search(r"[.?!](?=\s|$)", paragraph)[0] == "?", "the first sentence is no question"

    # The three tests below compare these kinds of example with what really happens.
    shows_a_result = {"console": re.compile(r"^(?!\$ |\.\.\.$).+", re.MULTILINE), "python": _VALUE, "java": _HINT}
    examples = [(language, text) for language, text in FENCED.findall(opening) if language in shows_a_result]
    assert any(shows_a_result[language].search(text) for language, text in examples)


@pages_with("console")
def test_commands_print_what_is_shown(page, tmp_path):
    start = set_up(page, tmp_path)
    for session in blocks(page, "console"):
        folder, steps = start, re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", _COMMIT.sub("", session), re.MULTILINE)
        assert steps
        for line, shown in steps:
            program, *arguments = shlex.split(line)
            if program == "cd":
                folder /= arguments[0]
                continue
            printed = _COMMIT.sub("", output_of(program, arguments, folder))
            if not re.fullmatch(pattern_for(shown), printed):
                assert printed == shown


@pytest.mark.asyncio
@pytest.mark.parametrize("page", [page for page in PAGES if _HINT.search(read_page(page))])
async def test_an_editor_gets_the_hints_that_are_shown(page, tmp_path):
    [source] = write_example(tmp_path, page).glob("*.java")
    if blocks(page, "yaml"):
        write_files(tmp_path, {"cfgprob.yaml": "profiles: [profile.yaml]\n"})
    lines = enumerate(source.read_text("utf-8").splitlines(), 1)
    shown = {number: hint[1] for number, line in lines if (hint := _HINT.search(line))}

    editor = await Editor().start(tmp_path)
    try:
        assert await editor.hints(editor.open(source)) == shown
    finally:
        await editor.stop()


@pages_with("python")
def test_python_gives_the_values_in_its_comments(page, tmp_path, monkeypatch):
    monkeypatch.chdir(set_up(page, tmp_path))
    names = {"cfgprob": api}
    for snippet in blocks(page, "python"):
        for node in ast.parse(snippet).body:
            code = ast.unparse(node)
            if isinstance(node, ast.Expr) and (name := code.partition("(")[0]) in api.__all__:
                assert code == name + bare_signature(getattr(api, name))
            elif isinstance(node, ast.Expr) and (shown := _VALUE.search(snippet.splitlines()[node.end_lineno - 1])):
                value, expected = eval(code, names), eval(shown[1])
                assert value == expected if isinstance(expected, str) else value == pytest.approx(np.array(expected))
            else:
                exec(code, names)


def bare_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


@pages_with("yaml")
def test_profiles_and_configuration_load(page):
    for text in blocks(page, "yaml"):
        keys = set(document) if isinstance(document := yaml.safe_load(text), dict) else set()
        if "methods" in keys:
            assert read_profile(text, page).methods
        elif keys & set(KEYS):
            read_rules(read_configuration(ROOT / page, text).rules)


@pages_with("json")
def test_json_is_well_formed(page):
    assert all(json.loads(text) for text in blocks(page, "json"))


@pytest.mark.parametrize("page", [page for page in PAGES if any("cfgprob " in each for each in blocks(page, "sh"))])
def test_recipes_use_commands_and_options_that_exist(page):
    for line in re.findall(r"(?:^|\| )cfgprob ([^|>\n]*)", "".join(blocks(page, "sh")), re.MULTILINE):
        command, words = cli, shlex.split(line, comments=True)
        while isinstance(command, click.Group) and not words[0].startswith("-"):
            command = command.get_command(click.Context(command), words.pop(0))
            assert command, line
        command.make_context("cfgprob", words)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", read_page(page)))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", PAGES)
def test_the_repository_paths_that_a_page_names_exist(page):
    text = read_page(page)
    code = " ".join([*_CODE_SPAN.findall(FENCED.sub("", text)), *blocks(page, "sh"), *blocks(page, "console")])
    paths = set(_REPOSITORY_PATH.findall(code)) - NOT_IN_THE_REPOSITORY
    assert [path for path in sorted(paths) if not (ROOT / path).exists()] == []

    modules = [ROOT / name.replace(".", "/") for name in re.findall(r"python -m (benchmarks[\w.]*)", code)]
    assert [each for each in modules if not (each.with_suffix(".py").exists() or (each / "__main__.py").exists())] == []


def test_the_code_map_has_every_package():
    packages = [
        path.parent for top in ("cfgprob", "frontends", "profiles") for path in ROOT.glob(f"{top}/*/__init__.py")
    ]
    names = [f"`{package.relative_to(ROOT).as_posix()}/`" for package in packages if not package.is_symlink()]
    assert [name for name in names if name not in read_page("docs/architecture.md")] == []
