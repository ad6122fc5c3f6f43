import json

import pytest

from tests.lsp.editing import wait_for
from tests.tools import cfgprob, write_files

pytestmark = pytest.mark.asyncio(loop_scope="module")

SOURCE = """class A {
    void f(boolean a) {
        if (!a) {
            g();
        }
    }
}
"""
ENTRY = "      - when: '!a'\n        probability: 10%\n"
METHOD = "  A.f(boolean):\n    branches:\n" + ENTRY
HEAD = "methods:\n  A.f:\n    branches:\n"
PROFILES = {
    "empty": ("", "version: 1\nmethods:\n" + METHOD),
    "no methods": ("version: 1 # é😀", "version: 1 # é😀\nmethods:\n" + METHOD),
    "empty braces": ("methods: {}  # none\nversion: 1\n", f"methods:  # none\n{METHOD}version: 1\n"),
    "another method": (
        "# é😀\nmethods:\n  B.g: {}  # b\n# end\n",
        f"# é😀\nmethods:\n  B.g: {{}}  # b\n{METHOD}# end\n",
    ),
    "only calls": ("methods:\n  A.f:\n    calls: 3\n", "methods:\n  A.f:\n    calls: 3\n    branches:\n" + ENTRY),
    "no entries": (HEAD, HEAD + ENTRY),
    "unindented list": (
        HEAD + "    - when: g()\n      cost: 1 # ms\n\n  B.g:\n",
        HEAD + "    - when: g()\n      cost: 1 # ms\n    - when: '!a'\n      probability: 10%\n\n  B.g:\n",
    ),
    "a probability": (
        HEAD + "      - line: 3 # one\n        probability: unknown  # two\n",
        HEAD + "      - line: 3 # one\n        probability: 10%  # two\n",
    ),
    "counts": (
        HEAD + "      - when: '!a'\n        counts:\n          true: 1\n          false: 2\n        basis: coverage\n",
        HEAD + ENTRY,
    ),
    "CRLF": (HEAD.replace("\n", "\r\n"), (HEAD + ENTRY).replace("\n", "\r\n")),
    "JSON": (
        '{"methods": {"A.f": {"calls": 3}}}',
        '{"methods": {"A.f": {"calls": 3, "branches": [{"when": "!a", "probability": "10%"}]}}}',
    ),
    "one line": (
        HEAD + "      - {line: 3, probability: 1, basis: estimate}\n",
        HEAD + '      - {line: 3, "probability": "10%"}\n',
    ),
}


@pytest.mark.parametrize(("before", "after"), PROFILES.values(), ids=PROFILES)
async def test_setting_a_branch_keeps_the_rest_of_the_profile(editor, tmp_path, before, after):
    write_files(tmp_path, {"A.java": SOURCE, "cfgprob.yaml": "profiles: [p.yaml]", "p.yaml": before})
    uri = editor.open(tmp_path / "A.java")
    await editor.set_branch(uri, "if", "10%")
    assert editor.texts[(tmp_path / "p.yaml").as_uri()] == after
    assert await editor.hints(uri) == {4: "10%"}


async def test_a_project_without_a_profile_gets_one_that_the_command_line_reads(editor, tmp_path):
    write_files(tmp_path, {"src/A.java": SOURCE, ".git/HEAD": "", "profile.yaml": "of: another tool"})
    uri = editor.open(tmp_path / "src/A.java")
    await editor.set_branch(uri, "if", value="12.5 %")
    assert await editor.hints(uri) == {4: "12.5%"}
    assert json.loads(cfgprob("reach", "src/A.java:4", "--format=json", cwd=tmp_path).stdout)["reach"] == 0.125
    assert (tmp_path / "profile.yaml").read_text() == "of: another tool"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("sources: .  # all\n", "sources: .  # all\nprofiles:\n  - profile.yaml\n"),
        ("profiles: r.xml\n", 'profiles: [r.xml, "profile.yaml"]\n'),
        ("# nothing yet\n", "# nothing yet\nprofiles:\n  - profile.yaml\n"),
    ],
)
async def test_a_new_profile_is_added_to_the_configuration(editor, tmp_path, before, after):
    uri = editor.open(write_files(tmp_path, {"A.java": SOURCE, "cfgprob.yaml": before}) / "A.java")
    await editor.set_branch(uri, "if", "1%")
    assert editor.texts[(tmp_path / "cfgprob.yaml").as_uri()] == after
    assert await editor.hints(uri) == {4: "1%"}


async def test_a_loop_is_given_its_passes(editor, shop):
    uri = editor.open(shop / "shop/Checkout.java")
    await editor.set_branch(uri, "for (", "10")
    expected = (shop / "profile.yaml").read_text().replace("iterations: 3\n        skipped: 0", "iterations: 10")
    assert editor.texts[(shop / "profile.yaml").as_uri()] == expected


@pytest.mark.parametrize(
    ("profile", "value", "cause"),
    [
        (HEAD, "150%", "between 0 and 1"),
        ("methods: [", "1%", "not valid YAML"),
        ("methods:\n  B.g: &both {branches: [{line: 3, probability: 1}]}\n  A.f: *both\n", "1%", "change others"),
    ],
)
async def test_what_cannot_be_set_changes_nothing(editor, tmp_path, profile, value, cause):
    write_files(tmp_path, {"A.java": SOURCE, "cfgprob.yaml": "profiles: [p.yaml]", "p.yaml": profile})
    uri = editor.open(tmp_path / "A.java")
    await editor.set_branch(uri, "if", choice=None)
    await editor.set_branch(uri, "if", value=value)
    await wait_for(lambda: editor.client.messages)
    assert [cause in each.message for each in editor.client.messages] == [True]
    assert list(editor.texts) == [uri]


async def test_an_added_expectation_holds_and_is_about_its_statement(editor, shop):
    path = shop / "shop/Checkout.java"
    uri = editor.open(path, path.read_text().replace("{\n            return 0;\n        }", "return 0;"))
    for at, title in [("return 0", "reach <= 5%"), ("return total", "reach >= 90%"), ("total += item", "visits <= 3")]:
        editor.apply((await editor.actions(uri, at))[f"Expect {title}"].edit)
    assert "return 0; /* cfgprob: reach <= 5% */\n" in editor.texts[uri]
    assert "\n        // cfgprob: reach >= 90%\n        return total;" in editor.texts[uri]
    path.write_text(editor.texts[uri])
    verdict = json.loads(cfgprob("check", "--format=json", cwd=shop).stdout)
    assert (verdict["passed"], verdict["expectations"]) == (True, 3)
