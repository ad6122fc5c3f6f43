import pytest

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.loading import load_evidence
from tests.profiles.importers.reported import REPORTS, TOOLS
from tests.tools import write_files


def load(folder, content):
    return load_evidence(str(write_files(folder, {"report": content}) / "report")).report


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_line_ending_reads_the_same(tool, encoding, tmp_path):
    text = (REPORTS / f"{tool}.xml").read_text().replace("chain", "chaîne")
    expected = load(tmp_path, text)
    assert any(method.name == "chaîne" for file in expected.files for method in file.methods)
    assert load(tmp_path, text.replace("\n", "\r\n").encode(encoding)) == expected


def test_a_declared_encoding_is_believed(tmp_path):
    text = (REPORTS / "clover.xml").read_text().replace("chain", "連鎖")
    assert load(tmp_path, text.replace("UTF-8", "Shift_JIS").encode("shift_jis")) == load(tmp_path, text)


def test_windows_paths_name_the_same_files(tmp_path):
    text = (REPORTS / "cobertura.xml").read_text()
    assert load(tmp_path, text.replace('"shapes/', '"shapes\\')) == load(tmp_path, text)


@pytest.mark.parametrize("tool", TOOLS)
def test_a_report_that_is_cut_anywhere_says_so(tool, tmp_path):
    data = (REPORTS / f"{tool}.xml").read_bytes().rstrip()
    for length in [*range(1, len(data), len(data) // 25), len(data) - 1]:
        with pytest.raises(InputError, match="cut short"):
            load(tmp_path, data[:length])


def test_a_doctype_is_accepted_and_not_read(tmp_path):
    write_files(tmp_path, {"report.dtd": '<!ENTITY read "yes"> this would not parse'})
    doctype = f'?><!DOCTYPE report SYSTEM "{(tmp_path / "report.dtd").as_uri()}">'
    assert load(tmp_path, (REPORTS / "jacoco.xml").read_text().replace("?>", doctype, 1)).files


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
JACOCO = '<report><package name="p"><sourcefile name="{}">\n{}</sourcefile></package></report>'


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (f'<!DOCTYPE report [<!ENTITY e0 "ha">{LAUGHS}]><report name="&e9;"/>', 1, "declares the entity `e0`"),
        ('<!DOCTYPE report [\n<!ENTITY e SYSTEM "other.txt">]><report>&e;</report>', 2, "declares the entity `e`"),
        ("\n<report>\n</coverage>", 3, "not valid XML"),
        ("<html><body/></html>", 1, "<html> starts no coverage report"),
        ("<report>" + "<group>" * 500, 1, "nested deeper"),
        ('<report><sessioninfo id="a"/></report>', None, "lists no file"),
        (JACOCO.format("A.java", ""), None, "has no lines"),
        (JACOCO.format("a.kt", '<line nr="1"/>'), None, "a.kt, and no Java"),
        (JACOCO.format("A.java", '<line nr="x"/>'), 2, "`nr` is `x`"),
        (JACOCO.format("A.java", "<line/>"), 2, "`nr` is missing"),
        (b"\x01\xc0\xc0\x10\x07", None, "org.jacoco:jacoco-maven-plugin:report"),
    ],
)
def test_bad_input_gets_its_cause_and_line(content, line, cause, tmp_path):
    with pytest.raises(InputError) as raised:
        load(tmp_path, content)
    assert raised.value.problem.line == line and cause in raised.value.problem.message
