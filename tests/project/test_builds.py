"""The main sources are where Maven and Gradle would compile them from."""

import pytest

from cfgprob.project.configuration import find_configuration
from cfgprob.project.project import open_project
from tests.tools import write_files

MAIN = "src/main/java/A.java"
NOT_MAIN = [
    *(f"src/{name}/java/T.java" for name in ("test", "integrationTest", "testFixtures", "jmh")),
    "src/it/one/src/main/java/T.java",
    "src/main/resources/archetype-resources/src/main/java/T.java",
    "src/main/java-templates/T.java",
    "target/generated-sources/annotations/T.java",
    "build/generated/sources/T.java",
    "buildSrc/src/main/java/T.java",
]


def pom(*modules, more=""):
    listed = "".join(f"<module>{name}</module>" for name in modules)
    return f'<project xmlns="http://maven.apache.org/POM/4.0.0"><modules>{listed}</modules>{more}</project>'


def plugin(name, goal, configuration):
    execution = (
        f"<execution><goals><goal>{goal}</goal></goals><configuration>{configuration}</configuration></execution>"
    )
    return f"<plugin><artifactId>{name}</artifactId><executions>{execution}</executions></plugin>"


@pytest.fixture
def find(tmp_path, monkeypatch):
    """Writes a project, and gives the files that are analysed from one of its folders, and the warnings."""

    def run(files, java=(), folder="."):
        write_files(tmp_path, {**dict.fromkeys(java, "class A { }"), **files})
        monkeypatch.chdir(tmp_path / folder)
        project = open_project([], [], find_configuration())
        found = sorted(file.location.removeprefix(f"{tmp_path}/") for file in project.files)
        return found, [problem.message for problem in project.problems]

    return run


@pytest.mark.parametrize("name", ["pom.xml", "build.gradle", "build.gradle.kts"])
def test_tests_and_output_are_left_out_but_not_packages_of_those_names(find, name):
    packages = {f"src/main/java/p/{each}/A.java": f"package p.{each};" for each in ("build", "target", "test")}
    main = [MAIN, "src/main/java11/A.java"]
    files = {name: pom() if name == "pom.xml" else "", "src/it/one/pom.xml": pom(), **packages}
    assert find(files, main + NOT_MAIN) == (sorted([*main, *packages]), [])


def test_maven_modules_may_be_nested_in_profiles_beside_the_top_or_named_like_output(find):
    profile = "<profiles><profile><modules><module>extra/other.xml</module></modules></profile></profiles>"
    files = {
        "top/pom.xml": pom("group", "../beside", "build", "absent", more=profile + "<!-- <module>old</module> -->"),
        "top/group/pom.xml": pom("test", "..", more="<name>S&oslash;ren</name>"),
        **{f"{name}/pom.xml": pom() for name in ("top/group/test", "beside", "top/build", "top/old")},
        "top/extra/other.xml": pom(),
    }
    main = [f"{name}/{MAIN}" for name in ("beside", "top/build", "top/extra", "top/group/test")]
    assert find(files, [*main, f"top/old/{MAIN}"], "top") == (main, [])


def test_a_source_directory_is_inherited_with_the_properties_of_the_child(find):
    build = "<build><sourceDirectory>${project.basedir}/${code}</sourceDirectory></build>"
    parent = "<parent><artifactId>top</artifactId></parent>"
    files = {
        "pom.xml": pom(
            "a", "b", "c", more=f"<artifactId>top</artifactId><properties><code>x</code></properties>{build}"
        ),
        "a/pom.xml": pom(more=parent),
        "b/pom.xml": pom(more=parent + "<properties><code>y</code></properties>"),
        "c/pom.xml": pom(more="<parent><artifactId>spring-boot-starter-parent</artifactId></parent>"),
    }
    main = ["a/x/A.java", "b/y/A.java", f"c/{MAIN}"]
    assert find(files, [*main, f"a/{MAIN}", "b/x/A.java", "c/x/A.java"]) == (main, [])


def test_tests_inside_the_source_directory_are_left_out(find):
    build = "<build><sourceDirectory>src</sourceDirectory><testSourceDirectory>src/checks</testSourceDirectory></build>"
    files = {"pom.xml": pom(more=build), "src/it/unibo/A.java": "package it.unibo;"}
    assert find(files, ["src/checks/T.java", "src/test/java/T.java"]) == (["src/it/unibo/A.java"], [])


def test_plugins_add_main_sources_unless_they_are_generated(find):
    added = "".join(f"<source>{each}</source>" for each in ("more", "${project.build.directory}/x", "src/generated"))
    plugins = [
        plugin("build-helper-maven-plugin", "add-source", f"<sources>{added}</sources>"),
        plugin("build-helper-maven-plugin", "add-test-source", "<sources><source>checks</source></sources>"),
        plugin("maven-compiler-plugin", "compile", "<compileSourceRoots><root>new</root></compileSourceRoots>"),
        plugin("maven-compiler-plugin", "testCompile", "<compileSourceRoots><root>t</root></compileSourceRoots>"),
    ]
    java = [f"{each}/A.java" for each in ("more", "new", "target/x", "src/generated", "checks", "t")]
    assert find({"pom.xml": pom(more=f"<build><plugins>{''.join(plugins)}</plugins></build>")}, java) == (java[:2], [])


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("pom.xml", "<project>", "cannot be read (no element found: line 1"),
        ("pom.xml", pom(more="<build><sourceDirectory>${x}</sourceDirectory></build>"), "`${x}` has a property"),
        ("build.gradle", "sourceSets.main.java.srcDirs = findThem()", "computes its source folders"),
    ],
)
def test_a_build_that_is_not_understood_gets_the_usual_folders_and_a_warning(find, name, text, warning):
    found, [problem] = find({name: text}, [MAIN])
    assert found == [MAIN]
    assert warning in problem


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("sourceSets { main { java { srcDirs = ['x',\n 'y'] } } }", "x y"),
        ("sourceSets.main.java.srcDirs 'x', 'y'", "src/main/java x y"),
        ('sourceSets.main.java.srcDirs += "$projectDir/x" // srcDirs = ["y"]', "src/main/java x"),
        ("def code = 'x'\nsourceSets.main.java.srcDirs = [file(code)]", "x"),
        ('sourceSets["main"].java.setSrcDirs(listOf("x"))', "x"),
        ('sourceSets {\n named("main") {\n java.srcDir("x")\n resources.srcDir("y")\n }\n}', "src/main/java x"),
        ('sourceSets { val main by getting { java.srcDir("${rootDir}/x") } }', "src/main/java x"),
        ("sourceSets { test { java.srcDirs = ['x'] }\n jmh.java.srcDir 'y' }", "src/main/java"),
        ('sourceSets.main { java.srcDir(layout.buildDirectory.dir("x")) }', "src/main/java"),
        ("exclude '**/*.txt'\nsourceSets.main.java.srcDir 'x' /* } */", "src/main/java x"),
        ("apply from: 'shared.gradle'", "y"),
        ("plugins { id 'shop.java' }", "x"),
    ],
)
def test_gradle_source_sets_in_groovy_and_kotlin(find, script, expected):
    files = {
        "build.gradle": script,
        "shared.gradle": "sourceSets.main.java.srcDirs = ['y']",
        "buildSrc/src/main/groovy/shop.java.gradle": "sourceSets.main.java.srcDirs = ['x']",
    }
    found = find(files, [MAIN, "x/A.java", "y/A.java", "build/x/A.java"])
    assert found == ([f"{each}/A.java" for each in expected.split()], [])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("include 'a',\n  ':g:b'\n// include 'old'", "a g/b"),
        ('include("a", "c")\nproject(":c").projectDir = file("g/b")', "a g/b"),
        ('pluginManagement { includeBuild("logic") }\ninclude("a")\nincludeBuild("own")', "a own"),
        ("pluginManagement { includeBuild 'logic' }\n['a', 'old'].each { include it }", "a g/b old"),
    ],
)
def test_gradle_modules_are_those_listed_or_else_all_that_look_like_one(find, settings, expected):
    java = [f"{each}/{MAIN}" for each in ("a", "g/b", "old", "own", "logic", "buildSrc")]
    found = find({"settings.gradle": settings, "own/settings.gradle": ""}, java)
    assert found == ([f"{each}/{MAIN}" for each in expected.split()], [])


def test_the_top_script_configures_its_subprojects(find):
    script = "subprojects { sourceSets.main.java.srcDirs = ['x'] }\nproject(':b') { sourceSets.main.java.srcDir 'y' }"
    main = ["a/x/A.java", "b/y/A.java", MAIN]
    files = {"settings.gradle": "include 'a', 'b'", "build.gradle": script}
    assert find(files, [*main, "x/A.java", "a/y/A.java", f"a/{MAIN}"]) == (main, [])


@pytest.mark.parametrize("build", ["maven", "gradle"])
@pytest.mark.parametrize(
    ("folder", "expected"), [("docs", "a g/b g/c"), ("g", "g/b g/c"), ("g/b", "g/b"), ("g/b/src/main/java", "g/b")]
)
def test_a_subfolder_means_the_modules_in_it_or_around_it(find, build, folder, expected):
    names = ("a", "g/b", "g/c")
    files = {"settings.gradle": "include 'a', 'g:b', 'g:c'"}
    if build == "maven":
        files = {"pom.xml": pom(*names), **{f"{name}/pom.xml": pom() for name in names}}
    found = find({**files, "docs/index.md": ""}, [f"{name}/{MAIN}" for name in names], folder)
    assert found == ([f"{each}/{MAIN}" for each in expected.split()], [])


def test_a_folder_of_separate_builds_means_all_of_them(find):
    main = [f"services/a/{MAIN}", f"services/b/{MAIN}"]
    assert find({"services/a/pom.xml": pom(), "services/b/build.gradle": ""}, main) == (main, [])


def test_a_configuration_without_sources_takes_the_build_s_or_else_its_folder(find):
    java = [MAIN, "src/test/java/T.java"]
    assert find({"cfgprob.yaml": "version: 1"}, java)[0] == java
    assert find({"pom.xml": pom()})[0] == [MAIN]
    assert find({"cfgprob.yaml": "sources: [.]"})[0] == java
