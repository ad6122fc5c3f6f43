import re

import pytest
from lsprotocol import types

from tests.lsp.editing import Editor, wait_for
from tests.tools import write_files

pytestmark = pytest.mark.asyncio(loop_scope="module")

# The example's expected.tsv, to three digits. The lines left out have the figures of the hint above them.
EXAMPLE_HINTS = {
    9: "4.96%",
    11: "95%",
    13: "95% (2.85 visits)",
    14: "0.285%",
    16: "≈94.9% (2.84 visits)",
    17: "≈40.6%",
    19: "≈94.9% (2.84 visits)",
    21: "94.8%",
    22: "66.3%",
    23: "19%",
    24: "9.48%",
    26: "94.8%",
    27: "throws IOException in 1.9% of calls",
    28: "1.9%",
    31: "94.8%",
    33: "92.9%",
}
TWO = """class A {
    void f(boolean a) {
        if (a) {
            g();
        }
    }

    void g(boolean b) {
        if (b) {
            f();
        }
    }
}
"""


def project(root, source, branches, more=""):
    profile = f"methods:\n  A.f:\n    branches: [{branches}]\n{more}"
    write_files(root, {"A.java": source, "cfgprob.yaml": "profiles: p.yaml", "p.yaml": profile})
    return root / "A.java"


async def test_it_offers_nothing_that_the_java_server_owns(editor):
    offered = {name for name in dir(editor.capabilities) if "provider" in name and getattr(editor.capabilities, name)}
    ours = ("inlay_hint", "hover", "code_lens", "code_action", "execute_command")
    assert offered == {f"{name}_provider" for name in ours}


async def test_hints_stand_where_reach_changes(editor, shop):
    uri = editor.open(shop / "shop/Checkout.java")
    assert await editor.hints(uri) == EXAMPLE_HINTS
    assert list(await editor.hints(uri, 20, 23)) == [21, 22, 23, 24]


async def test_arms_and_later_statements_on_a_line_are_told_apart(editor, tmp_path):
    source = """class A { void f(boolean a, boolean b) {
        if (a) {
            one();
            // nothing else
            two();
        } else {
            three();
        }
        if (b) return;
        four();
    } }"""
    uri = editor.open(project(tmp_path, source, "{when: a, probability: 50%}, {when: b, probability: 50%}"))
    assert await editor.hints(uri) == {3: "50%", 7: "50%", 9: "100%, return 50%", 10: "50%"}


async def test_estimated_exceptions_put_no_hints_on_straight_line_code(editor):
    source = "class A { void f() {\ntry {\na();\nb();\nc();\n} catch (Exception e) {\nd();\n} } }"
    assert list(await editor.hints(editor.open("untitled:A", source))) == [6]


@pytest.mark.parametrize("uri", ["untitled:Untitled-1", "jdt://contents/a%20b.jar/A.class?x", "file:///no/such/A.java"])
async def test_without_a_configuration_all_is_marked_as_estimated(editor, uri):
    hints = await editor.hints(editor.open(uri, TWO))
    assert list(hints) == [4, 10]
    assert all(re.fullmatch(r"~[\d.]+%", label) for label in hints.values())


async def test_hints_follow_the_unsaved_buffer(editor, tmp_path):
    uri = editor.open(project(tmp_path, TWO, "{when: a, probability: 20%}"))
    assert (await editor.hints(uri))[4] == "20%"
    editor.replace(uri, "if (a) {", "if (a) {\n} else {")
    assert (await editor.hints(uri))[5] == "80%"


@pytest.mark.parametrize("typed", ["if (x ", "while (a) {", "}", 'say("', "for (int i = 0; i <"])
async def test_a_half_typed_method_leaves_the_others_their_hints(editor, tmp_path, typed):
    uri = editor.open(project(tmp_path, TWO, "", "  A.g:\n    branches: [{when: b, probability: 30%}]"))
    await editor.hints(uri)
    editor.replace(uri, "g();", typed + " g();")
    assert await editor.hints(uri) == {10: "30%"}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
async def test_positions_count_utf16_units_and_only_real_line_ends(editor, tmp_path, newline):
    line = '        say("😀😀😀😀\u2028\f"); if (a) go();'
    source = newline.join(["class A {", "    void f(boolean a) {", line, "    }", "}"])
    uri = editor.open(project(tmp_path, source, "{when: a, probability: 25%}"))
    [hint] = await editor.raw_hints(uri)
    assert (hint.position, hint.label) == (types.Position(2, len(line) + 4), "then 25%")
    hover = await editor.hover(uri, "o();")
    assert "Reach 25%" in hover.contents.value
    assert hover.range.start == editor.find(uri, "go();")
    assert "Reach 100%" in (await editor.hover(uri, "a) go")).contents.value


async def test_an_editor_that_counts_bytes_gets_bytes(tmp_path):
    editor, line = await Editor().start(tmp_path, "neovim@v0.11.0"), 'class A { void f() { if (a) say("é😀"); } }'
    [hint] = await editor.raw_hints(editor.open(tmp_path / "A.java", line))
    await editor.stop()
    assert (editor.capabilities.position_encoding, hint.position.character) == ("utf-8", len(line.encode()))


async def test_hover_marks_idle_branches_and_leaves_out_bounds_that_say_nothing(editor, tmp_path):
    profile = "methods: {A.m: {branches: [{when: a, probability: 30%}, {when: b, probability: 5%}]}}"
    write_files(tmp_path, {"cfgprob.yaml": "profiles: [p.yaml]", "p.yaml": profile})
    uri = editor.open(tmp_path / "A.java", "class A {\n  void m() {\n    if (a) f();\n    if (b) go();\n  }\n}")
    text = (await editor.hover(uri, "go()")).contents.value
    assert [line[:8] for line in text.splitlines() if "does not affect reach" in line] == ["- line 3"]
    assert "At least" not in text


async def test_hover_has_the_figures_the_bounds_and_why(editor, tmp_path):
    source = TWO.replace("g();", "if (a < b) run();")
    uri = editor.open(project(tmp_path, source, "{when: a, probability: 20%}, {when: a < b, probability: [10%, 30%]}"))
    text = (await editor.hover(uri, "run()")).contents.value
    assert "At least 2% and at most 6%" in text
    assert re.search(r"Reach \S*4%\*\*, visits 0.04, basis \w+", text)
    assert re.search(r"line 3, a is true: 20% .*p.yaml:3.*\n- line 4, a \\< b is true", text)
    assert await editor.hover(uri, "class") is None


async def test_lenses_give_calls_and_how_much_is_profiled(editor, tmp_path):
    source = TWO.replace("g();", "while (more()) g(() -> 1);")
    uri = editor.open(project(tmp_path, source, "{when: a, probability: 20%}", "    calls: 12000\n  A.g: {calls: 0}"))
    assert await editor.lenses(uri) == {
        2: "12,000 calls · 1 of 2 branches profiled",
        8: "never ran · 1 branch, estimated",
    }


async def test_heat_gives_each_line_its_reach(editor, tmp_path):
    uri = editor.open(project(tmp_path, TWO.replace("g();", "g(\n1);"), "{when: a, probability: 25%}"))
    found = await editor.client.protocol.send_request_async("cfgprob/heat", {"uri": uri})
    assert [(each["line"], each["reach"]) for each in found][:3] == [(2, 1), (3, 0.25), (4, 0.25)]


async def test_a_profile_or_a_configuration_that_changes_on_disk_is_read_again(editor, tmp_path):
    uri = editor.open(project(tmp_path, TWO, "{when: a, probability: 20%}"))
    await editor.diagnostics(uri, lambda found: True)
    before = editor.refreshes
    project(tmp_path, TWO, "{when: a, probability: 7%}")
    await wait_for(lambda: editor.refreshes > before)
    assert (await editor.hints(uri))[4] == "7%"
    (tmp_path / "cfgprob.yaml").unlink()
    assert (await editor.hints(uri))[4].startswith("~")


async def test_saving_an_exception_type_changes_the_files_that_throw_it(editor, tmp_path):
    source = """class A { void f(boolean a) {
        try {
            if (a) throw new Late();
        } catch (IllegalStateException e) {
            log();
        } } }"""
    path = project(tmp_path, source, "{when: a, probability: 20%}", "exceptions: listed")
    (late := tmp_path / "Late.java").write_text("class Late extends Error {}")
    uri = editor.open(path)
    assert (await editor.hints(uri))[4] == "0%"
    late.write_text("class Late extends IllegalStateException {}")
    editor.client.text_document_did_save(types.DidSaveTextDocumentParams(types.TextDocumentIdentifier(late.as_uri())))
    assert "Reach 20%" in (await editor.hover(uri, "log()")).contents.value


@pytest.mark.parametrize("text", ["", "\0\0}{", "\ufeffclass A {", "class A { void f() { \ud83d } }"])
async def test_what_is_no_java_gets_empty_answers(editor, tmp_path, text):
    uri = editor.open(tmp_path / "A.java", text)
    assert await editor.hints(uri) == {}
    assert await editor.hints("file:///never/opened.java") == {}
    far = types.HoverParams(types.TextDocumentIdentifier(uri), types.Position(99, 99))
    assert await editor.client.text_document_hover_async(far) is None


async def test_exceptions_from_calls_and_methods_that_never_ran(editor, tmp_path):
    source = "class A {\nvoid f() {\nfind().orElseThrow();\n}\nvoid g() {\nh();\nh();\n} }"
    entry = "{when: find().orElseThrow(), throws: {uncaught: 250}, of: 1000}"
    uri = editor.open(project(tmp_path, source, entry, "    calls: 1000\n    exceptions: listed\n  A.g: {calls: 0}"))
    assert await editor.hints(uri) == {3: "throws in 25% of calls", 6: "not run"}
    assert await editor.lenses(uri) == {
        2: "1,000 calls · 25% end in an exception · no branches",
        5: "never ran · no branches",
    }
    assert "**Line 3 throws in 25% of calls**" in (await editor.hover(uri, "find()")).contents.value
    assert (await editor.hover(uri, "h()")).contents.value.startswith("**Not run**")
    heat = await editor.client.protocol.send_request_async("cfgprob/heat", {"uri": uri})
    assert [each["reach"] for each in heat] == [1, 0, 0]
    found = await editor.diagnostics(uri)
    assert [(each.code, each.range.start.line + 1) for each in found] == [("likely-throw", 3), ("never-runs", 5)]
