"""Whether real code behaves the same with counters in. `python -m benchmarks.recorded_libraries [NAME]...`

Each library is rebuilt from its published sources, tests and pom, and `mvn test` runs on it plain and recorded.
Commons Text and Lang run only when named. The JDK's java.xml is compiled with counters, and parses a document.

Some suites call hosts on the internet. So Maven first fetches what it needs without them, and they then run offline
in a network namespace that has only a loopback. Where `unshare` cannot make one, they run only with `--unisolated`.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import cfgprob
from benchmarks.artifacts import fetch
from benchmarks.jdk import find_jdk, module_sources

LIBRARIES = {
    "commons-cli": "commons-cli:commons-cli:1.9.0",
    "commons-text": "org.apache.commons:commons-text:1.12.0",
    "commons-csv": "org.apache.commons:commons-csv:1.11.0",
    "commons-dbutils": "commons-dbutils:commons-dbutils:1.8.1",
    "commons-lang3": "org.apache.commons:commons-lang3:3.17.0",
}
DEFAULT = ("commons-cli", "commons-csv", "commons-dbutils", "java.xml")
OPTIONS = {"commons-text": ["-Dtest=*Test,!*Lookup*Test"]}  # those call hosts on the internet
MAVEN = ["mvn", "-B", "-q", "test"]
UNCHECKED = ["-Drat.skip=true", "-Danimal.sniffer.skip=true"]  # `record` turns these off itself
LOOPBACK_ONLY = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
RECORD = [sys.executable, "-m", "cfgprob", "record", "--counters", "source"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parent.parent), "MAVEN_OPTS": "-XX:TieredStopAtLevel=1"}
_GENERATED = re.compile(r"^META-INF/(?!services/)|jmh_generated").search  # the build makes those
PARSE = """
import java.io.*;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;

public class Parse {
    public static void main(String[] args) throws Exception {
        String text = "<!DOCTYPE a [<!ENTITY e 'text'>]><a xmlns:x='urn:x'><x:b n='1'>&e;</x:b><![CDATA[<>]]></a>";
        var document = javax.xml.parsers.DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder()
            .parse(new org.xml.sax.InputSource(new StringReader(text)));
        var out = new StringWriter();
        TransformerFactory.newDefaultInstance().newTransformer()
            .transform(new DOMSource(document), new StreamResult(out));
        out.write(javax.xml.xpath.XPathFactory.newDefaultInstance().newXPath().evaluate("sum(//@n)", document));
        try (var file = new FileWriter(args[0])) { file.write(out.toString()); }
    }
}
"""


def main(arguments: list[str]) -> None:
    names = [each for each in arguments if each != "--unisolated"] or DEFAULT
    if unknown := set(names) - {*LIBRARIES, "java.xml"}:
        sys.exit(f"{', '.join(sorted(unknown))}: no such library. Choose from {', '.join(LIBRARIES)} and java.xml")
    isolation = find_isolation()
    if not isolation and "--unisolated" not in arguments and set(names) & set(LIBRARIES):
        sys.exit(
            "The libraries' tests cannot be cut off from the network, as `unshare -n` or `ip` does not work here. "
            "Name java.xml alone, or give --unisolated to let them reach it"
        )
    print("| Code | Plain | Recorded | Differences | Methods that ran | Warnings | Time, plain / recorded |")
    print("|---|---|---|---|---|---|---|")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            cells = compare_xml(scratch) if name == "java.xml" else compare_library(name, scratch, isolation)
        print(f"| {' | '.join(cells)} |", flush=True)


def find_isolation() -> list[str]:
    """What to put before a command so that it has no network; or nothing, if this system cannot do that."""
    for options in (["--net"], ["--net", "--map-current-user", "--keep-caps"]):
        prefix = ["unshare", *options, *LOOPBACK_ONLY]
        if shutil.which("unshare") and not subprocess.run([*prefix, "true"], capture_output=True).returncode:
            return prefix
    return []


def resolve(name: str, project: Path) -> None:
    """Builds the pom alone. Surefire fetches its runner only once it sees a test class, so there is an empty one."""
    for folder, title in (("main", "Empty"), ("test", "EmptyTest")):
        (sources := project / "src" / folder / "java" / "empty").mkdir(parents=True)
        (sources / f"{title}.java").write_text(f"package empty; public class {title} {{}}")
    shutil.copy(fetch(LIBRARIES[name], kind="pom"), project / "pom.xml")
    may_be_empty = ["-Dsurefire.failIfNoSpecifiedTests=false", "-DfailIfNoTests=false"]
    command = [*MAVEN, *UNCHECKED, "-Dtest=EmptyTest", *may_be_empty]
    for options in (["-o"], []):
        done = subprocess.run([*command, *options], cwd=project, env=ENVIRONMENT, capture_output=True, text=True)
        if not done.returncode:
            return
    sys.exit(f"{done.stdout[-2000:]}\n{name}: Maven cannot fetch what the build needs. Check its repository settings")


def compare_library(name: str, scratch: Path, isolation: list[str]) -> list[str]:
    resolve(name, scratch / "empty")
    project, work, profile = unpack(LIBRARIES[name], scratch / name), scratch / "work", scratch / "profile.yaml"
    test = [*MAVEN, "-o", *OPTIONS.get(name, ())]
    recorded = run([*isolation, *RECORD, "--work", work, "-o", profile, "--", *test], project)
    plain = run([*isolation, *test, *UNCHECKED], project)
    before, after = read_results(project), read_results(work / "project" / name)
    if not before:
        sys.exit(f"{name}: no test ran, so there is nothing to compare. Maven's output is above")
    differing = sorted(key for key in before.keys() | after.keys() if before.get(key) != after.get(key))
    for key in differing[:20]:
        print(f"{key}: {before.get(key)} plain, {after.get(key)} recorded", file=sys.stderr)
    title = f"{name} {LIBRARIES[name].rpartition(':')[2]}"
    found = review(project / "src" / "main" / "java", profile)
    return [
        title,
        summarise(before),
        summarise(after),
        str(len(differing)),
        *found,
        f"{plain:.0f} s / {recorded:.0f} s",
    ]


def compare_xml(scratch: Path) -> list[str]:
    jdk, project, profile = find_jdk(), scratch / "xml", scratch / "profile.yaml"
    shutil.copytree(module_sources("java.xml", jdk), project / "src")
    (scratch / "Parse.java").write_text(PARSE)
    (project / "files").write_text("\n".join(each.relative_to(project).as_posix() for each in project.rglob("*.java")))
    script = (
        f"'{jdk.tool('javac')}' -nowarn --patch-module java.xml=src -d out @files && rm out/module-info.class && "
        f"'{jdk.tool('java')}' --patch-module java.xml=out '{scratch}/Parse.java' '{scratch}/'"
    )
    recorded = run([*RECORD, "-o", profile, "--", "sh", "-c", script + "recorded"], project)
    plain = run(["sh", "-c", script + "plain"], project)
    before, after = ((scratch / each).read_text() for each in ("plain", "recorded"))
    cells = [f"{len(each)} characters out" for each in (before, after)]
    times = f"{plain:.0f} s / {recorded:.0f} s"
    return [f"java.xml of {jdk.name}", *cells, str(int(before != after)), *review(project / "src", profile), times]


def unpack(coordinates: str, project: Path) -> Path:
    for folder, classifier in (("main", "sources"), ("test", "test-sources")):
        with zipfile.ZipFile(fetch(coordinates, classifier)) as jar:
            for member in jar.namelist():
                if not _GENERATED(member):
                    jar.extract(
                        member, project / "src" / folder / ("java" if member.endswith(".java") else "resources")
                    )
    shutil.copy(fetch(coordinates, kind="pom"), project / "pom.xml")
    return project


def run(command: list[str | Path], folder: Path) -> float:
    """Seconds. Failing tests are results too, so the status is not checked."""
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, errors="replace")
    if done.returncode:
        print((done.stdout[-2000:] + done.stderr[-1000:]).strip(), file=sys.stderr)
    return time.perf_counter() - start


def read_results(project: Path) -> dict[str, list[str]]:
    """Per test method: the outcomes of its cases, whose own names may hold addresses."""
    results: dict[str, list[str]] = {}
    for report in project.glob("target/surefire-reports/TEST-*.xml"):
        for case in ElementTree.parse(report).iter("testcase"):
            outcome = next((each.tag for each in case if each.tag in ("failure", "error", "skipped")), "passed")
            method = case.get("name", "").partition("(")[0].partition("[")[0]
            results.setdefault(f"{case.get('classname')}.{method}", []).append(outcome)
    return {key: sorted(outcomes) for key, outcomes in results.items()}


def summarise(results: dict[str, list[str]]) -> str:
    outcomes = [each for group in results.values() for each in group]
    return ", ".join(f"{outcomes.count(each):,} {each}" for each in sorted(set(outcomes), key=outcomes.count)[::-1])


def review(sources: Path, profile: Path) -> list[str]:
    report = cfgprob.analyze(sources, profile)
    for problem in report.problems[:10]:
        print(problem, file=sys.stderr)
    methods = [method for file in report.files for method in file.methods]
    return [f"{sum(bool(each.calls) for each in methods):,} of {len(methods):,}", str(len(report.problems))]


if __name__ == "__main__":
    main(sys.argv[1:])
