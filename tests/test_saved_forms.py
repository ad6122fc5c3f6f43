"""Files as people, Windows and old editors save them give the same result as clean ones."""

import codecs
import json

import pytest

from tests.tools import cfgprob, write_files

FILES = {
    "cfgprob.yaml": "# déjà vu\nsources: [mes sources]\nprofiles: [profil été.yaml]\n",
    "profil été.yaml": "methods:\n  Café.m:\n    branches:\n      - when: größe > 0\n        probability: 5%\n",
    "mes sources/Café.java": "class Café {\n  // € 5\n  void m(int größe) {\n    if (größe > 0) a();\n  }\n}\n",
}
FORMS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows-1252 and CRLF": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "typed loosely": lambda text: text.replace("probability: 5%", "Probability: 5,0 %").replace("sources:", "SOURCES:"),
}


def analyse(folder, form, *options, status=0):
    write_files(folder, {name: form(text) for name, text in FILES.items()})
    return cfgprob("analyze", "--format", "json", "--strict", *options, cwd=folder, status=status)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    text = analyse(tmp_path_factory.mktemp("clean"), str.encode).stdout
    statement = json.loads(text)["files"][0]["methods"][0]["statements"][1]
    assert (statement["line"], statement["column"], statement["reach"]) == (4, 20, 0.05)
    return text


@pytest.mark.parametrize("form", FORMS)
def test_every_file_may_be_saved_as(form, clean, tmp_path):
    assert analyse(tmp_path, FORMS[form]).stdout == clean


def test_a_tab_is_one_column(clean, tmp_path):
    assert analyse(tmp_path, lambda text: text.replace("    if (", "\t\t\t\tif\t(")).stdout == clean


def test_another_code_page_can_be_named(clean, tmp_path):
    def form(text):
        return text.encode("mac-roman" if text.startswith("class") else "utf-8")

    assert analyse(tmp_path, form, "--encoding", "mac-roman").stdout == clean
    assert "Café.java:1: this is not utf-8" in analyse(tmp_path, form, "--encoding", "utf-8", status=2).stderr


def test_the_same_class_in_two_modules_is_analysed_twice(tmp_path):
    java = FILES["mes sources/Café.java"]
    write_files(tmp_path, {"a/Café.java": java, "b/Café.java": java, "p.yaml": FILES["profil été.yaml"]})
    report = json.loads(cfgprob("analyze", ".", "--profile", "p.yaml", "--format", "json", cwd=tmp_path).stdout)
    found = [(file["path"], file["methods"][0]["statements"][1]["reach"]) for file in report["files"]]
    assert found == [("a/Café.java", 0.05), ("b/Café.java", 0.05)]
