"""A profile of a whole project is stale only where the source differs, whichever part is analysed."""

import json

import pytest

import cfgprob
from cfgprob.profiles.format.merging import merge
from cfgprob.profiles.format.reading import read_profile
from tests import tools
from tests.tools import need, write_files

CORE, WEB = "core/src/main/java", "web/src/main/java"
CART = f"{CORE}/shop/Cart.java"
METHODS = ["shop.Cart.m()", "shop.Till.m()", "shop.Aid.m()", "shop.tax.Vat.m()", "web.Page.m()", "shop.CartTest.m()"]


def java(package, name, body="void m() { f(); }"):
    return f"package {package}; class {name} {{ {body} }}"


@pytest.fixture
def project(tmp_path, monkeypatch):
    files = {
        "pom.xml": "<project><modules><module>core</module><module>web</module></modules></project>",
        "core/pom.xml": "<project/>",
        "web/pom.xml": "<project/>",
        CART: java("shop", "Cart"),
        f"{CORE}/shop/Till.java": java("shop", "Till") + " class Aid { void m() { f(); } }",
        f"{CORE}/shop/tax/Vat.java": java("shop.tax", "Vat"),
        f"{WEB}/web/Page.java": java("web", "Page"),
        f"{WEB}/web/Form.java": java("web", "Form"),
        "web/src/test/java/shop/CartTest.java": java("shop", "CartTest"),
        "../elsewhere/p.yaml": "methods:\n" + "".join(f"  {name}: {{calls: 1}}\n" for name in METHODS),
    }
    (tmp_path / "all").mkdir()
    monkeypatch.chdir(write_files(tmp_path / "all", files))
    return tmp_path / "all"


def stale(*paths, **options):
    return [each.message.split("`")[1] for each in cfgprob.analyze(paths, "../elsewhere/p.yaml", **options).problems]


@pytest.mark.parametrize("paths", [["."], [CORE, WEB], ["core"], [WEB], [f"{CORE}/shop/tax"], [CART]])
def test_a_fresh_profile_draws_no_warning(project, paths):
    assert stale(*paths) == []


def test_a_removed_method_is_reported_wherever_its_class_is_analysed(project):
    write_files(project, {CART: java("shop", "Cart", "void other() { f(); }")})
    assert stale(CART) == stale(CORE) == stale(CORE, WEB) == ["shop.Cart.m()"]
    assert stale(WEB) == []


@pytest.mark.parametrize(
    ("file", "module", "other", "method"),
    [("shop/tax/Vat", CORE, WEB, "shop.tax.Vat.m()"), ("web/Page", WEB, CORE, "web.Page.m()")],
)
def test_a_removed_class_is_reported_for_its_module_and_for_the_whole(project, file, module, other, method):
    (project / module / f"{file}.java").unlink()
    assert stale(module) == stale(CORE, WEB) == stale(".", exclude=["Till.java"]) == [method]
    assert stale(other) == stale(CART) == []


def test_a_renamed_class_is_reported_even_for_its_file_alone(project):
    write_files(project, {CART: java("shop", "Basket")})
    assert stale(CART) == ["shop.Cart.m()"]


def test_a_profile_of_another_project_is_reported_even_for_one_file(project):
    write_files(project, {"../elsewhere/p.yaml": "methods: {bank.Loan.m: {calls: 1}}"})
    assert stale(CART) == ["bank.Loan.m"]


def test_what_cannot_be_read_is_not_called_stale(project):
    write_files(project, {CART: java("shop", "Cart", "void m() { f(; }"), f"{WEB}/web/Page.java": b"\xff"})
    problems = cfgprob.analyze(".", "../elsewhere/p.yaml", encoding="utf-8").problems
    assert {each.path for each in problems} == {CART, f"{WEB}/web/Page.java"}


def test_a_report_of_the_project_may_lack_the_analysed_module(project):
    line = '<sourcefile name="Page.java"><line nr="1" mi="0" ci="2" mb="0" cb="0"/></sourcefile>'
    write_files(project, {"r.xml": f'<report name="r"><package name="web">{line}</package></report>'})
    assert cfgprob.analyze(CORE, "r.xml").problems == []
    (project / WEB / "web/Page.java").unlink()
    assert "another project" in cfgprob.analyze(CORE, "r.xml").problems[0].message


def test_an_entry_that_fits_one_of_two_classes_of_its_name_is_not_stale(project):
    twin = "void m() { if (b) f(); } void only() { f(); } void send(Mail.Note n) { f(); }"
    own = "void m() { if (a) f(); } void send(Paper.Note n) { f(); }"
    profile = """methods:
      shop.Cart.m():
        branches:
          - {when: a, probability: 1%}
          - {when: b, probability: 2%}
          - {when: gone, probability: 3%}
      shop.Cart.only(): {calls: 1}
      shop.Cart.send(Mail.Note): {calls: 5}
    """
    files = {CART: java("shop", "Cart", own), f"{WEB}/shop/Cart.java": java("shop", "Cart", twin)}
    write_files(project, {**files, "../elsewhere/p.yaml": profile})
    assert stale(CART) == stale(WEB) == ["gone"]
    assert set(stale(".")) == {"gone"}
    assert cfgprob.analyze(CART, "../elsewhere/p.yaml").files[0].methods[1].calls is None


def test_a_recording_keeps_the_counts_of_two_classes_of_one_name_apart(tmp_path):
    need("javac")
    source = "package p; class A { public static void main(String[] all) { if (all.length > 0) System.gc(); } }"
    write_files(tmp_path, {f"{name}/src/main/java/p/A.java": source for name in ("one", "two")})
    script = "for m in one two; do javac -d $m/out $m/src/main/java/p/A.java; done; java -cp one/out p.A"
    tools.cfgprob("record", "-o", "p.yaml", "--", "sh", "-c", script, cwd=tmp_path)
    for name, calls in (("one", 1), ("two", 0)):  # The cache must not take one for the other either.
        done = tools.cfgprob("analyze", "--profile", "../p.yaml", "--format", "json", "--strict", cwd=tmp_path / name)
        assert json.loads(done.stdout)["files"][0]["methods"][0]["calls"] == calls
    (tmp_path / "two").rename(tmp_path / "three")
    [problem] = cfgprob.analyze(tmp_path, tmp_path / "p.yaml").problems
    assert "@ two/src/main/java/p/A.java` matches no method" in problem.message


def test_merging_keeps_files_apart_and_a_name_without_one_adds_to_each(tmp_path):
    text = "methods: {'A.m() @ a/A.java': {calls: 1}, 'A.m @ b/A.java': {calls: 2}, A.m: {calls: 10}}"
    merged = merge([read_profile(text, "p")] * 2)
    assert {each.name: each.calls for each in merged.methods} == {"A.m() @ a/A.java": 2, "A.m @ b/A.java": 4, "A.m": 20}
    write_files(tmp_path, {"p.yaml": text, **dict.fromkeys(["a/A.java", "b/A.java"], "class A { void m() { f(); } }")})
    report = cfgprob.analyze(tmp_path, tmp_path / "p.yaml")
    assert ([file.methods[0].calls for file in report.files], report.problems) == ([11, 12], [])
