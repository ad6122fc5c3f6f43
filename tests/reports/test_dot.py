import re
import subprocess
from xml.etree import ElementTree

from tests.tools import cfgprob, need, write_files


def graph(folder, body, when=None):
    entry = f"{{A.m: {{branches: [{{when: '{when}', probability: 30%}}]}}}}"
    write_files(folder, {"A.java": f"class A {{ void m() {{ {body} }} }}", "p.yaml": f"version: 1\nmethods: {entry}"})
    return cfgprob("graph", "A.java:1", *(["--profile", "p.yaml"] if when else []), cwd=folder).stdout


def edge_labels(dot):
    return re.findall(r'-> \d+ \[label=" (.*?)"', dot)


def test_a_condition_with_one_probability_is_one_box(tmp_path):
    dot = graph(tmp_path, "if (a && !b) x();", "a && !b")
    assert '"1: a && !b"' in dot.replace("&amp;", "&")
    assert edge_labels(dot) == ["true 30%", "false 70%"]


def test_fitted_operands_that_stay_apart_are_marked_as_guesses(tmp_path):
    labels = edge_labels(graph(tmp_path, "if (a && f(b ? 1 : 2)) x();", "a && f(b ? 1 : 2)"))
    assert len(labels) == 6
    assert all("~" in label for label in labels)


def test_source_text_stays_text(tmp_path):
    code = r'f("\"]; \\N <b>&lt;");'
    drawn = subprocess.run([need("dot"), "-Tsvg"], input=graph(tmp_path, code), capture_output=True, text=True)
    assert f"1: {code}" in ElementTree.fromstring(drawn.stdout).itertext()
