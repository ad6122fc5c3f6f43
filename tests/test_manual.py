"""The manual's examples do what they show.

A console example runs in the repository's root, unless its page has a Java class of its own or is in `SETTINGS`.
A line of `...` stands for any lines. In Python, a comment that starts with a value is what its expression gives.
"""

import ast
import inspect
import json
import re
import shlex
import shutil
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
from tests.manual import FENCED, PAGES, blocks, read_page, write_example
from tests.repositories import commit
from tests.tools import EXAMPLE, ROOT, cfgprob

GUARD = """        if (order.customer() == null) {
            inventory.release(order.items());
            return Result.DECLINED;
        }
"""
_COMMIT = re.compile(r"\([0-9a-f]{10}\)")
_VALUE = re.compile(r'#\s+(\[[-\d/., \[\]]*\]|"\w+"|-?\d[\d./]*)(?=[,;:]|$)')


def insert(path, text, before):
    old = path.read_text()
    assert before in old
    path.write_text(old.replace(before, text + before, 1))


def shop_with_a_guard(folder):
    shutil.copytree(ROOT / "samples/shop", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("target"))
    commit(folder, {})
    insert(folder / "src/main/java/shop/Checkout.java", GUARD, "        Result result =")
    insert(
        folder / "profile.yaml", "      - {when: order.customer() == null, probability: 20%}\n", "      - when: result"
    )
    return folder


def coin_from_storm(folder):
    stormpy = pytest.importorskip("stormpy")
    program = stormpy.parse_prism_program(Path(stormpy.__file__).parent / "examples/files/mdp/coin2-2.nm")
    stormpy.io.export_to_drn(stormpy.build_model(program), folder / "coin.drn")
    return folder


SETTINGS = {
    "docs/bounds.md": lambda _: EXAMPLE,
    "docs/diff.md": shop_with_a_guard,
    "docs/solver.md": coin_from_storm,
    "docs/why.md": lambda _: EXAMPLE,
}


def set_up(page, folder):
    if page in SETTINGS:
        return SETTINGS[page](folder)
    return write_example(folder, page) if any(each.startswith("class ") for each in blocks(page, "java")) else ROOT


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)])


@pages_with("console")
def test_commands_print_what_is_shown(page, tmp_path):
    start = set_up(page, tmp_path)
    for session in blocks(page, "console"):
        folder, steps = start, re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE)
        assert steps
        for line, shown in steps:
            program, *arguments = shlex.split(line)
            assert program in ("cd", "cfgprob")
            if program == "cd":
                folder /= arguments[0]
                continue
            printed = _COMMIT.sub("", cfgprob(*arguments, cwd=folder, env={"COLUMNS": "120"}).stdout)
            parts = re.split(r"^\s*\.\.\.\n", shown := _COMMIT.sub("", shown), flags=re.MULTILINE)
            if not re.fullmatch(r"(?:.*\n)*".join(map(re.escape, parts)), printed):
                assert printed == shown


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
