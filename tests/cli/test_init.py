import pytest
import yaml

from tests.tools import cfgprob, write_files

CLASS = "class A { void m() { if (a) f(); } }"
ENCODING = "<properties><project.build.sourceEncoding>{}</project.build.sourceEncoding></properties>"


@pytest.fixture
def project(tmp_path):
    modules = "<modules><module>a</module><module>b</module></modules>"
    files = {
        "pom.xml": f"<project>{ENCODING.format('Cp1252')}{modules}</project>",
        "a/pom.xml": "<project><parent/></project>",
        "b/pom.xml": "<project><parent/><build><sourceDirectory>src</sourceDirectory></build></project>",
    }
    java = ["a/src/main/java/A.java", "a/src/test/java/T.java", "b/src/A.java", "b/src/test/java/T.java"]
    return write_files(tmp_path, files | dict.fromkeys(java, CLASS))


def written(folder):
    return yaml.safe_load((folder / "cfgprob.yaml").read_text())


def test_it_writes_the_whole_build_s_settings_at_the_top_and_says_what_is_next(project):
    assert "cd .. && cfgprob record -o profile.yaml -- mvn test" in cfgprob("init", cwd=project / "a").stdout
    sources = ["a/src/main/java", "b/src"]
    assert written(project) == {"version": 1, "sources": sources, "exclude": ["/b/src/test/"], "encoding": "Cp1252"}
    assert "of 2 files" in cfgprob("analyze", "--strict", cwd=project).stdout


def test_it_replaces_a_file_only_when_forced_and_then_picks_up_the_profile(project):
    write_files(project, {"cfgprob.yaml": "mine", "profile.yaml": "methods: {A.m: {calls: 1}}"})
    assert "--force" in cfgprob("init", cwd=project, status=2).stderr
    assert written(project) == "mine"
    cfgprob("init", "--force", cwd=project)
    assert written(project)["profiles"] == ["profile.yaml"]


def test_another_tool_s_profile_and_mixed_encodings_are_not_taken_over(project):
    write_files(project, {"profile.yaml": "spring: dev", "a/pom.xml": f"<project>{ENCODING.format('GBK')}</project>"})
    shown = cfgprob("init", cwd=project).stderr
    assert "differ in their encodings (GBK, Cp1252)" in shown and "profile.yaml is not listed" in shown
    assert written(project).keys() == {"version", "sources", "exclude"}


def test_it_reads_gradle_s_encoding(tmp_path):
    script = 'tasks.withType<JavaCompile>().configureEach { options.encoding = "Shift_JIS" }'
    write_files(tmp_path, {"build.gradle.kts": script, "gradlew": "", "src/main/java/A.java": CLASS})
    assert "./gradlew test" in cfgprob("init", cwd=tmp_path).stdout
    assert written(tmp_path)["encoding"] == "Shift_JIS"


def test_without_a_build_it_writes_nothing(tmp_path):
    assert "sources: [src]" in cfgprob("init", cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())
