"""The real plugins, on a copy of the sample with the programs of fixtures/reports added to it."""

import shutil
import subprocess
import xml.etree.ElementTree as ET

import pytest

from tests.manual import read_page
from tests.profiles.importers.reported import SHAPES, analyse, assert_same_numbers, compare_with_clover, methods
from tests.tools import ROOT, cfgprob, need, write_files

CLOVER = "org.openclover:clover-maven-plugin:4.5.2"
TEST = """package shapes;
class ShapesTest {
    @org.junit.jupiter.api.Test void run() throws Exception { Classic.main(null); Modern.main(null); }
}"""


@pytest.fixture
def project(tmp_path):
    folder = shutil.copytree(ROOT / "samples" / "shop", tmp_path / "shop", ignore=shutil.ignore_patterns("target"))
    shutil.copytree(SHAPES, folder / "src/main/java/shapes")
    return write_files(folder, {"src/test/java/shapes/ShapesTest.java": TEST})


def build_and_import(project, report, *goals):
    done = subprocess.run([need("mvn"), "-B", "-q", *goals], cwd=project, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    cfgprob("profile", "import", report, "-o", "imported.yaml", "--strict", cwd=project)
    direct = analyse(project / "src/main/java", project / report)
    assert not direct.problems
    assert_same_numbers(analyse(project / "src/main/java", project / "imported.yaml"), direct)
    return direct


def test_jacocos_missed_lines_are_unlikely_and_its_missed_methods_never_ran(project):
    path = "target/site/jacoco/jacoco.xml"
    assert "jacoco" not in (project / "pom.xml").read_text()  # The manual's command must work without the POM's help.
    command = next(line for line in read_page("docs/importing.md").splitlines() if line.startswith("mvn "))
    report = build_and_import(project, path, *command.split()[1:])
    missed = {
        (file.get("name"), int(line.get("nr")))
        for file in ET.parse(project / path).iter("sourcefile")
        for line in file.iterfind("line[@ci='0']")
    }
    found = [
        each.reach
        for file in report.files
        for method in file.methods
        for each in method.statements
        if method.calls != 0 and (file.path.rpartition("/")[2], each.line) in missed and each.basis == "coverage"
    ]
    assert len(found) >= 3 and all(0 < reach < 0.2 for reach in found)  # in a loop, each pass adds its 1%
    assert sorted(found)[len(found) // 2] <= 0.0101
    assert methods(report)["Traffic.nextOrder()"].calls == 0
    assert {each.basis for each in methods(report)["Pricing.discount(Order,int)"].branches} == {"coverage"}


def test_calls_times_visits_are_clovers_statement_counts(project):
    path = "target/site/clover/clover.xml"
    goals = f"{CLOVER}:setup", "test", f"{CLOVER}:clover", "-Dmaven.clover.generateHtml=false"
    assert compare_with_clover(build_and_import(project, path, *goals), project / path) > 200
