"""A file's package is what its syntax declares, whatever comments stand before it (JLS 3.7)."""

import pytest

import cfgprob
from tests.tools import write_files

TILL = """package app.pay;
import app.errors.Declined;
class Till {
    int charge(boolean overdrawn) {
        try {
            if (overdrawn) throw new Declined();
            return 0;
        } catch (IllegalArgumentException failure) {
            return 1;
        } catch (IllegalStateException failure) {
            return 2;
        }
    }
}"""
PROFILE = "exceptions: listed\nmethods: {app.pay.Till.charge: {branches: [{when: overdrawn, probability: 20%}]}}"


@pytest.fixture(params=["/* Until 2.0:\npackage app.old;\n*/\n", "/* (c) */ "])
def folder(request, tmp_path):
    comment = request.param
    files = {
        "src/app/pay/Till.java": comment + TILL,
        "src/app/errors/Declined.java": "package app.errors; public class Declined extends IllegalStateException { }",
        "src/app/build/Plan.java": comment + "package app.build; class Plan { int steps() { return 3; } }",
        "profile.yaml": PROFILE,
    }
    write_files(tmp_path, files)
    return tmp_path


def test_a_package_named_build_is_not_taken_for_build_output(folder):
    report = cfgprob.analyze(folder / "src")
    assert [file.methods[0].id for file in report.files if file.methods] == [
        "app.build.Plan.steps()",
        "app.pay.Till.charge(boolean)",
    ]


def test_a_file_named_alone_finds_exception_types_in_other_packages(folder):
    [file] = cfgprob.analyze(folder / "src/app/pay/Till.java", folder / "profile.yaml").files
    returns = [statement.reach for statement in file.methods[0].statements if statement.kind == "return"]
    assert returns == [pytest.approx(0.8), 0, pytest.approx(0.2)]
