import pytest
from lsprotocol.types import DiagnosticSeverity, DiagnosticTag

from tests.tools import cfgprob, write_files

pytestmark = pytest.mark.asyncio(loop_scope="module")


def places(diagnostics):
    return sorted((each.range.start.line + 1, each.code or "") for each in diagnostics)


def is_empty(found):
    return not found


async def test_a_failed_expectation_is_an_error_until_it_is_mended(editor, shop):
    uri = editor.open(shop / "shop/Checkout.java")
    editor.replace(uri, "return 0;", "/* 😀 */ return 0; // cfgprob: reach < 1%")
    [found] = await editor.diagnostics(uri)
    assert (found.code, found.severity) == ("expectation", DiagnosticSeverity.Error)
    assert (found.range.start, found.range.end) == (editor.find(uri, "return 0"), editor.find(uri, " // cfgprob"))
    assert "4.96%" in found.message
    assert {each.location.range.start.line + 1 for each in found.related_information} == {8}
    editor.replace(uri, "< 1%", "< often")
    await editor.diagnostics(uri, lambda found: found and "is no expectation" in found[0].message)
    editor.replace(uri, "< often", "< 5%")
    await editor.diagnostics(uri, is_empty)


async def test_the_rules_and_the_baseline_are_those_of_the_configuration(editor, shop):
    rules = "profiles: [profile.yaml]\nrules: {likely-throw: {level: note, above: 0.1%}}\n"
    write_files(shop, {"cfgprob.yaml": rules})
    uri = editor.open(shop / "shop/Checkout.java")
    found = await editor.diagnostics(uri)
    assert places(found) == [(14, "likely-throw"), (27, "likely-throw")]
    assert {each.severity for each in found} == {DiagnosticSeverity.Information}
    write_files(shop, {"cfgprob.yaml": rules + "baseline: accepted.json"})
    cfgprob("check", "--update-baseline", cwd=shop)
    await editor.diagnostics(uri, is_empty)


async def test_code_that_never_ran_is_faded(editor, shop):
    profile = shop / "profile.yaml"
    profile.write_text(profile.read_text().replace("probability: 20%", "counts: {true: 0, false: 500}"))
    uri = editor.open(shop / "shop/Checkout.java")
    [found] = await editor.diagnostics(uri)
    assert (list(found.tags), found.message) == ([DiagnosticTag.Unnecessary], "never ran in 500 chances")
    assert (found.range.start, (await editor.hints(uri))[17]) == (editor.find(uri, "total += 5"), "0 of 500")


async def test_a_syntax_error_makes_no_entry_stale_and_goes_when_the_file_is_closed(editor, shop):
    uri = editor.open(shop / "shop/Checkout.java")
    editor.replace(uri, "int total = 0;", "int total = ;")
    [found] = await editor.diagnostics(uri)
    assert (found.range.start.line + 1, found.message[:12]) == (11, "syntax error")
    editor.close(uri)
    await editor.diagnostics(uri, is_empty)
    assert (shop / "profile.yaml").as_uri() not in editor.client.diagnostics


async def test_an_edit_to_a_condition_makes_its_entry_stale(editor, shop):
    editor.replace(editor.open(shop / "shop/Checkout.java"), "item.recalled()", "item.banned()")
    [found] = await editor.diagnostics((shop / "profile.yaml").as_uri())
    assert places([found]) == [(13, "stale-profile")]
    assert "item.banned()" in found.message


async def test_an_open_profile_is_checked_against_files_that_are_not_open(editor, shop):
    write_files(shop, {"shop/Other.java": "package shop; class Hidden { void f() {} }"})
    uri = editor.open(shop / "profile.yaml")
    editor.change(uri, editor.texts[uri].replace("when: method", "when: way") + "  shop.Hidden.f:\n  shop.Gone.f:\n")
    assert places(await editor.diagnostics(uri)) == [(17, "stale-profile"), (22, "stale-profile")]


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("profile.yaml", "1%", "101%", 7, "between 0 and 1"),
        ("profile.yaml", "{true: 40, false: 960}", "{true: 40", 9, "not valid YAML"),
        ("cfgprob.yaml", "profiles", "profils", 1, "did you mean `profiles`"),
        ("cfgprob.yaml", "profile.yaml", "gone.yaml", 1, "gone.yaml: cannot read this profile"),
    ],
)
async def test_broken_settings_are_shown_and_estimates_take_over(editor, shop, name, old, new, line, cause):
    java, uri = editor.open(shop / "shop/Checkout.java"), editor.open(shop / name)
    editor.replace(uri, old, new)
    [found] = await editor.diagnostics(uri)
    assert (found.range.start.line + 1, found.severity) == (line, DiagnosticSeverity.Error)
    assert cause in found.message
    assert cause in (await editor.diagnostics(java))[0].message
    assert (await editor.hints(java))[9].startswith("~")
    editor.replace(uri, new, old)
    await editor.diagnostics(uri, is_empty)
    assert (await editor.hints(java))[9] == "4.96%"
