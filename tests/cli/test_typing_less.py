"""What a newcomer types is understood, or answered with what to type."""

import json

import pytest

from tests.tools import cfgprob, write_files

CART = "class Cart {\n  void m() {\n    if (a)\n      f();\n  }\n}\n"
PROFILE = "methods: {Cart.m: {branches: [{when: a, probability: 5%}]}}"


@pytest.fixture
def project(tmp_path):
    twins = {f"src/main/java/{name}/Twin.java": f"package {name}; class Twin {{ Twin() {{ f(); }} }}" for name in "ab"}
    others = {"src/test/java/CartTest.java": "class CartTest { void t() { f(); } }", "target/Cart.java": CART}
    return write_files(tmp_path, {"src/main/java/Cart.java": CART, "p.yaml": PROFILE, "pom.xml": "", **twins, **others})


def test_the_end_of_a_path_is_enough(project):
    done = cfgprob("reach", "Cart.java:4", "--profile", "p.yaml", "--format", "json", cwd=project)
    assert json.loads(done.stdout).items() >= {"path": "src/main/java/Cart.java", "reach": 0.05}.items()
    assert cfgprob("analyze", "b/Twin.java", cwd=project).stdout.startswith("src/main/java/b/Twin.java\n")


def test_a_short_path_is_looked_for_among_the_configured_sources(project):
    write_files(project, {"cfgprob.yaml": "sources: [src/main]\nexclude: [a/]"})
    assert cfgprob("analyze", "Twin.java", cwd=project / "src/test").stdout.splitlines()[0].endswith("b/Twin.java")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reach Twin.java:1", "They are src/main/java/a/Twin.java, src/main/java/b/Twin.java"),
        ("reach art.java:4", "no such file"),
        ("reach ./Cart.java:4", "no such file"),
        ("analyze src p.yaml", "write --profile p.yaml"),
        ("analyse src", "Did you mean `cfgprob analyze`?"),
        ("src", "Did you mean `cfgprob analyze src`?"),
    ],
)
def test_a_slip_is_answered_with_what_to_type(project, line, message):
    assert message in cfgprob(*line.split(), cwd=project, status=2).stderr


def test_without_a_path_the_main_sources_are_read_and_that_is_said(project):
    done = cfgprob("analyze", cwd=project)
    assert "of 3 files" in done.stdout and "the sources are src/main/java" in done.stderr


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("analyze -o out.json", '{"version":1,"files"'),
        ("analyze --format text -o out.json", "4 statements"),
        ("analyze -o out.md", "4 statements"),
        ("check -o out.md", "### cfgprob"),
        ("check -o out.sarif.json", '{"$schema"'),
        ("graph Cart.java:3 -o out.td", "c Cart.m()\ns td"),
    ],
)
def test_the_name_of_the_output_chooses_the_format(project, line, start):
    cfgprob(*line.split(), cwd=project)
    assert (project / line.split()[-1]).read_text().startswith(start)


def test_the_advice_fits_the_folder(tmp_path):
    write_files(tmp_path, {"Cart.java": CART, "gradlew": ""})
    assert cfgprob("analyze", "Cart.java", cwd=tmp_path).stdout.endswith("-- ./gradlew test\n")
    write_files(tmp_path, {"profile.yaml": PROFILE})
    assert cfgprob("analyze", "Cart.java", cwd=tmp_path).stdout.endswith("add --profile profile.yaml\n")
    assert cfgprob("cost", "Cart.java", cwd=tmp_path).stdout.endswith("add --profile profile.yaml\n")


def test_a_check_without_a_profile_says_what_it_left_unjudged(project):
    assert (
        "Not judged by likely-throw and likely-null: there is no profile" in cfgprob("check", "src", cwd=project).stdout
    )
    assert not cfgprob("check", "src", "--profile", "p.yaml", cwd=project).stderr


def test_a_pattern_gives_the_profiles_of_all_modules(tmp_path):
    for name, calls in (("A", 3), ("B", 5)):
        source, profile = f"class {name} {{ void m() {{ f(); }} }}", f"methods: {{{name}.m: {{calls: {calls}}}}}"
        write_files(tmp_path / name, {f"{name}.java": source, "target/run.yaml": profile})
    done = cfgprob("analyze", ".", "--profile", "**/run.yaml", "--format", "json", "--strict", cwd=tmp_path)
    assert [file["methods"][0]["calls"] for file in json.loads(done.stdout)["files"]] == [3, 5]
    assert "**/gone.yaml" in cfgprob("analyze", ".", "--profile", "**/gone.yaml", cwd=tmp_path, status=2).stderr
