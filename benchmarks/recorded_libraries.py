"""Whether real code behaves the same with counters in. `python -m benchmarks.recorded_libraries [NAME]...`

Each library is rebuilt from its published sources, tests and pom, and `mvn test` runs on it plain and recorded.
By default all but Commons Lang run. The JDK's java.xml is compiled with counters, and parses a document.
"""

import os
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
DEFAULT = ("commons-cli", "commons-text", "commons-csv", "commons-dbutils", "java.xml")
OPTIONS = {"commons-text": ["-Dtest=*Test,!*Lookup*Test"]}  # those call hosts on the internet
RECORD = [sys.executable, "-m", "cfgprob", "record"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parent.parent), "MAVEN_OPTS": "-XX:TieredStopAtLevel=1"}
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


def main(names: list[str]) -> None:
    print("| Code | Plain | Recorded | Differences | Methods that ran | Warnings | Time, plain / recorded |")
    print("|---|---|---|---|---|---|---|")
    for name in names or DEFAULT:
        with tempfile.TemporaryDirectory() as scratch:
            cells = compare_xml(Path(scratch)) if name == "java.xml" else compare_library(name, Path(scratch))
        print(f"| {' | '.join(cells)} |", flush=True)


def compare_library(name: str, scratch: Path) -> list[str]:
    project, work, profile = unpack(LIBRARIES[name], scratch / name), scratch / "work", scratch / "profile.yaml"
    test = ["mvn", "-B", "-q", "test", *OPTIONS.get(name, ())]
    recorded = run([*RECORD, "--work", work, "-o", profile, "--", *test], project)
    plain = run([*test, "-Drat.skip=true", "-Danimal.sniffer.skip=true"], project)
    before, after = read_results(project), read_results(work / "project" / name)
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
                if not member.startswith("META-INF/") and "jmh_generated" not in member:  # the build makes those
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
