"""The report in a real browser, from file://. The figures are worked out by hand from `PROFILE`."""

import json
import zipfile

import pytest

from cfgprob.analysis.why.sensitivity import find_sensitivities
from cfgprob.engine.pipeline import solve_single
from cfgprob.project.configuration import Configuration
from cfgprob.project.project import open_project
from tests.tools import FIXTURES, cfgprob, write_files

TILL = """package shop;
class Till {
    int pay(int cents, boolean card) {
        if (card) log();
        if (cents < 0) {
            throw new Error("negative");
        }
        if (cents > 99) {
            if (lucky()) {
                return 0;
            }
        }
        return cents;
    }
    void count(int n) {
        do {
            tick();
        } while (more());
    }
}
"""
PROFILE = """version: 1
methods:
  shop.Till.pay:
    calls: 1000
    branches:
      - {when: card, probability: 70%}
      - {when: cents < 0, counts: {true: 5, false: 995}}
      - {when: cents > 99, probability: 20%}
  shop.Till.count:
    branches:
      - {when: more(), probability: 75%}
"""
SOURCES = {
    "src/shop/Till.java": TILL,
    "src/shop/Bag.java": "package shop; class Bag { void a() { x(); } void b() { x(); } void c() { x(); } }",
    "src/misc/Wide.java": "class Wide {\n" + "".join(f"void m{n:03}() {{ x(); }}\n" for n in range(300)) + "}",
    "profile.yaml": PROFILE,
}


def report(folder, *arguments):
    cfgprob("analyze", *arguments, "--format", "html", "-o", "out", cwd=folder)
    return folder / "out"


def address(out, stem, fragment=""):
    [path] = out.glob(f"pages/{stem}-*.html")
    return path.as_uri() + fragment


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def facts(page):
    return dict(zip(texts(page, ".fact dt"), texts(page, ".fact dd"), strict=True))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return report(write_files(tmp_path_factory.mktemp("shop"), SOURCES), "src", "--profile", "profile.yaml")


def test_the_index_sorts_by_number_both_ways(page, out):
    page.goto((out / "index.html").as_uri())
    assert texts(page, "tbody .name") == ["misc/Wide.java", "shop/Bag.java", "shop/Till.java"]
    page.click("th.statements button")
    assert texts(page, "tbody .statements") == ["300", "10", "3"]
    page.click("th.statements button")
    assert texts(page, "tbody .statements") == ["3", "10", "300"]
    assert page.get_attribute("th.statements", "aria-sort") == "ascending"


def test_the_filter_narrows_rows_and_totals_and_outlasts_a_visit(page, out):
    page.goto((out / "index.html").as_uri())
    page.fill("input", "SHOP")
    assert texts(page, ".totals :is(.name, .statements, .rare)") == ["2 files", "13", "1"]
    page.fill("input", "nowhere")
    assert texts(page, ".sheet .end") == ["Nothing matches “nowhere”."]
    page.fill("input", "shop -bag")
    page.click("tbody a")
    assert page.text_content("h1") == "Till.java"
    page.go_back()
    assert texts(page, "tbody .name") == ["shop/Till.java"]


def test_a_long_table_grows_as_it_is_scrolled(page, out):
    page.goto((out / "index.html").as_uri() + "#view=methods")
    assert page.locator("tbody tr").count() < 305
    while (rows := page.locator("tbody tr").count()) < 305:
        page.locator("footer").scroll_into_view_if_needed()
        page.locator("tbody tr").nth(rows).wait_for()
    assert texts(page, "tbody .name")[-1] == "Wide.m299()"


def test_the_keyboard_leads_from_the_index_to_a_statement_and_back(page, out):
    page.goto((out / "index.html").as_uri())
    press(page, "m", "/", *"till", "Enter", "j", "Enter")
    page.wait_for_selector(".why")
    assert facts(page)["calls"] == "1,000"
    visited = []
    for key in ("j", "j", "j", "k", "r", "e", "n", "p"):
        press(page, key)
        visited.append(page.url.partition("#")[2])
    assert visited == ["L4", "L4C19", "L5", "L4C19", "L6", "L10", "L15", "L3"]
    for key, dialog in (("g", "dialog .graph"), ("?", "dialog kbd")):
        press(page, key)
        assert page.is_visible(dialog)
        press(page, "Escape")
        page.wait_for_selector("dialog", state="detached")
    press(page, "Escape")
    assert texts(page, ".outline code") == ["pay(int,boolean)", "count(int)"]
    press(page, "[")
    page.wait_for_selector("h1:text('Bag.java')")
    press(page, "u")
    page.wait_for_selector("table")


def test_the_margin_has_reach_and_visits_and_marks_guesses(page, out):
    page.goto(address(out, "Till"))
    assert [page.text_content(f"[data-line='{line}'] .reach") for line in (4, 6, 7, 8)] == ["100%", "0.5%", "", "99.5%"]
    assert page.text_content("[data-line='17'] .visits") == "4"
    assert texts(page, ".line.guess > .number") == ["10", "13"]
    assert all(text[0] == "~" for text in texts(page, ".line.guess .reach"))
    look = "(code) => getComputedStyle(code).backgroundImage"
    assert page.eval_on_selector("[data-line='9'] code", look) == "none"
    assert "gradient" in page.eval_on_selector("[data-line='10'] code", look)


def test_a_click_shows_why_and_the_graph(page, out):
    page.goto(address(out, "Till"))
    page.click("[data-line='6'] code")
    assert (facts(page)["reach"], facts(page)["basis"]) == ("0.5%", "profile")
    assert texts(page, ".route code") == ["card is true", "cents < 0 is true"]
    assert texts(page, ".route .idle code") == ["card is true"]
    assert "profile.yaml:7: true 5 of 1,000 times" in texts(page, ".route small")
    assert texts(page, ".why h3 small") == ["0.35% of calls"]
    assert texts(page, ".edge.on-route text") == ["true 70%", "true 0.5%"]
    assert {"false 30%", "false 99.5%", "true 20%", "false 80%"} < set(texts(page, ".edge:not(.guess) text"))
    assert page.locator(".edge.guess").count() == 2
    page.click(".graph .row:has-text('lucky')")
    assert (page.url.partition("#")[2], facts(page)["reach"]) == ("L9", "19.9%")


def test_a_decision_matters_if_it_leads_to_one_that_does(page, out):
    page.goto(address(out, "Till", "#L13"))
    assert texts(page, ".route li:not(.idle) code") == ["cents < 0 is false", "cents > 99 is false"]


def test_a_later_statement_on_a_line_has_its_own_link(page, out):
    page.goto(address(out, "Till"))
    page.click("[data-line='4'] .inner")
    page.reload()
    assert (page.text_content(".quote"), facts(page)["reach"]) == ("log();", "70%")


def test_a_link_scrolls_to_its_line_and_a_bad_one_is_harmless(page, out):
    page.goto(address(out, "Wide", "#L250"))
    assert 0 < page.locator("[data-line='250']").bounding_box()["y"] < 800
    page.goto(address(out, "Till", "#L9999"))
    assert page.is_visible(".outline")


def test_dark_mode_follows_the_system_until_it_is_switched(page, out):
    def is_dark():
        return int(page.evaluate("getComputedStyle(document.body).backgroundColor")[4:].partition(",")[0]) < 128

    page.emulate_media(color_scheme="dark")
    page.goto((out / "index.html").as_uri())
    assert is_dark()
    press(page, "t")
    assert not is_dark()
    page.click("tbody a")
    page.wait_for_selector(".source")
    assert not is_dark()


def test_assumptions_and_bounds_are_shown(page, tmp_path):
    options = "--profile", "profile.yaml", "--bounds", "--assume", "cents > 99=40%"
    page.goto(address(report(write_files(tmp_path, SOURCES), "src/shop", *options), "Till", "#L10"))
    assert "cents > 99=40%" in page.text_content(".notice")
    assert facts(page)["bounds"] == "0% to 39.8%"


def test_foreign_text_stays_text(page, tmp_path):
    markup = "</script><!--<script><img src=x onerror=alert(1)>&amp;$data"
    lines = [
        f"class A {{ void m(String s) {{ // {markup} 😀😀",
        f'  if (s.equals("{markup}😀")) a();',
        f'  switch (s) {{ case "{markup}": b("\u202e"); }}',
        "} }",
    ]
    name = "<img src=x onerror=alert(2)>\"'&#?%41\x1b"
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr(f"</title><b>/{name}.java", "\r\n".join(lines))
        archive.writestr("<img>Broken.java", "class B { void m() { if ( } }")
    page.goto((report(tmp_path, "in.zip") / "index.html").as_uri())
    page.click(".notice summary")
    assert "in.zip!/<img>Broken.java" in page.text_content(".notice li")
    assert page.locator("img").count() == 0
    page.click("tbody a:has-text('onerror')")
    assert page.text_content("h1") == name.replace("\x1b", "\\x1b") + ".java"
    assert page.title().startswith("<img src=x onerror=alert(2)>")
    shown = texts(page, "[data-line] code")
    assert [text[: len(line)] for text, line in zip(shown[:2], lines, strict=False)] == lines[:2]
    assert 'b("U+202E");' in shown[2]
    page.click("[data-line='2'] .inner")
    assert page.text_content(".quote") == "a();"
    assert page.url.endswith(f"#L2C{lines[1].index('a();') + 1}")
    assert "</script>" in page.text_content(".route code")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 3)


def test_a_graph_too_large_to_draw_says_so_and_the_path_is_still_there(page, tmp_path):
    write_files(tmp_path, {"Long.java": "class Long { void m() {\n" + "if (a) return;\n" * 800 + "} }"})
    page.goto(address(report(tmp_path, "Long.java"), "Long", "#L22"))
    assert "too large to draw" in page.text_content(".canvas")
    assert page.locator(".route li").count() == 7
    page.click("text=and 13 decisions of less weight")
    assert page.locator(".route li").count() == 20


EVERY_STATEMENT = """() => source.statements.map((statement) => {
  choose(statement.line, statement);
  const shapes = document.querySelectorAll(".graph :is(.frame, .end rect, .edge rect)");
  const boxes = [...shapes].map((each) => each.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const overlap = boxes.some((a, at) => boxes.slice(0, at).some((b) => meet(a, b)));
  return [statement.line, statement.column, statement.reach, overlap, Boolean(document.querySelector(".row.chosen"))];
})"""


def test_every_statement_of_the_hard_cases_is_drawn_without_overlap(page, tmp_path):
    cases = FIXTURES / "answers"
    expected = json.loads(cfgprob("analyze", cases, "--format", "json").stdout)["files"]
    out = report(tmp_path, cases)
    assert expected
    for file in expected:
        page.goto(address(out, file["path"].rpartition("/")[2].removesuffix(".java")))
        statements = [each for method in file["methods"] for each in method["statements"]]
        wanted = sorted([each["line"], each["column"], each["reach"], False, True] for each in statements)
        assert sorted(page.evaluate(EVERY_STATEMENT)) == wanted, file["path"]


TANGLE = """class Tangle { void m() {
    if (a) x();
    if (b) { if (c) return; }
    while (d) { if (e) continue; if (f) y(); if (g) break; if (h) throw new Error(); z(); }
    switch (i) { case 1: x(); case 2: if (j) break; y(); default: z(); }
    if (k) { if (l) for (;;) x(); }
    try { if (m && !n) x(); if (o) return; } catch (Exception e) { y(); } finally { if (p) y(); z(); }
    do { if (q || r) x(); } while (s);
    end();
} }"""


def test_reach_has_no_slope_in_a_decision_that_is_said_to_make_no_difference(page, tmp_path):
    path = write_files(tmp_path, {"Tangle.java": TANGLE}) / "Tangle.java"
    page.goto(address(report(tmp_path, path), "Tangle"))
    found = page.evaluate(
        """() => source.statements.flatMap((each) =>
          findRoute(each).turns.filter((turn) => turn.idle).map((turn) => [each.start, turn.line, turn.column]))"""
    )
    steep = {
        (statement.start, each.line, each.column)
        for method in solve_single(open_project([path], None, Configuration())).methods
        for statement in method.flow.statements
        for each in find_sensitivities(method, statement)
    }
    assert found
    assert steep
    assert steep.isdisjoint(map(tuple, found))


def test_exceptions_from_calls_and_methods_that_never_ran(page, tmp_path):
    source = "class A {\nvoid f() {\ntry {\ng();\n} catch (Error e) {\nh();\n}\nh();\n}\nvoid idle() {\nh();\n} }"
    entries = "{when: g(), throws: {Error: 8}, of: 8}, {when: h(), nth: 2, throws: {uncaught: 2}, of: 8}"
    profile = f"{{exceptions: listed, methods: {{A.f: {{calls: 8, branches: [{entries}]}}, A.idle: {{calls: 0}}}}}}"
    out = report(write_files(tmp_path, {"A.java": source, "p.yaml": profile}), "A.java", "--profile", "p.yaml")
    page.goto(address(out, "A", "#L6"))
    assert texts(page, ".note.calls") == ["8 calls, 25% end in an exception", "never ran"]
    assert texts(page, ".note.throws") == ["throws Error in 100% of calls", "throws in 25% of calls"]
    assert texts(page, ".route li:not(.idle) code") == ["g() throws Error"]
    assert "Error 100%" in texts(page, ".edge.on-route text")
    page.click('[data-line="8"] code')
    assert texts(page, ".why .throws b") == ["It throws in 25% of calls"]
    page.click('[data-line="11"] code')
    assert (facts(page)["reach"], texts(page, '[data-line="11"].s0 .reach')) == ("not run", ["not run"])
    page.goto((out / "index.html").as_uri() + "#view=methods")
    assert texts(page, "tbody .throws") == ["25%", "not run"]


def test_a_lambda_that_makes_an_exception_does_not_read_as_always_running(page, tmp_path):
    source = "class A { void m() {\nif (a) find().orElseThrow(() -> new Gone());\n} }"
    profile = "methods: {A.m: {branches: [{when: a, probability: 40%}]}}"
    out = report(write_files(tmp_path, {"A.java": source, "p.yaml": profile}), "A.java", "--profile", "p.yaml")
    page.goto(address(out, "A", "#L2"))
    assert texts(page, ".note.later") == ["expression 40%"]


def test_the_code_in_a_list_of_highlights_lines_up_beside_long_figures(page, tmp_path):
    source = "class A {\nvoid f() { g(); }\nvoid g() { h(); }\n}"
    profile = "methods: {A.f: {calls: 987654}, A.g: {calls: 2}}"
    out = report(write_files(tmp_path, {"A.java": source, "p.yaml": profile}), "A.java", "--profile", "p.yaml")
    page.goto((out / "index.html").as_uri())
    assert texts(page, ".highlight b") == ["987,654", "2"]
    first, second = (code.bounding_box()["x"] for code in page.locator(".highlight code").all())
    assert first == second
