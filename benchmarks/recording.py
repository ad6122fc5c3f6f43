"""What the counters cost at run time, beside JaCoCo's agent. `python -m benchmarks.recording [SECONDS]`

Each workload spends its time in real code, all of which has counters. One JVM repeats it for some seconds, on one
thread or on two at once, and the CPU time of the best round counts. JaCoCo gets the same classes to instrument.
The JIT compiles in the foreground, so that warming up does not depend on the machine's load.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks.artifacts import fetch
from benchmarks.jdk import find_jdk

ROOT = Path(__file__).parent.parent
LIBRARIES = (
    "com.google.code.gson:gson:2.8.9",
    "commons-codec:commons-codec:1.17.1",
    "org.apache.commons:commons-math3:3.6.1",
)
JACOCO = "org.jacoco:org.jacoco.agent:0.8.13"
WORKLOADS = {
    "orders": "The shop sample, placing orders",
    "json": "Gson, parsing and writing",
    "phonetics": "Commons Codec, Double Metaphone",
    "base64": "Commons Codec, Base64",
    "matrices": "Commons Math, inverting and multiplying",
}


def build(scratch: Path) -> dict[str, list[str]]:
    """The JVM options for each way to run."""
    project, work = scratch / "project", scratch / "work"
    shutil.copytree(ROOT / "samples" / "shop" / "src" / "main" / "java", project / "src")
    shutil.copy(Path(__file__).with_name("Workloads.java"), project)
    for library in LIBRARIES:
        with zipfile.ZipFile(fetch(library, "sources")) as jar:
            jar.extractall(project / "src", [name for name in jar.namelist() if name.endswith(".java")])
    (project / "src" / "module-info.java").unlink(missing_ok=True)
    javac = [str(find_jdk().tool("javac")), "-nowarn", "-sourcepath", "src", "Workloads.java", "-d"]
    subprocess.run([*javac, scratch / "plain"], cwd=project, check=True, capture_output=True)
    for source in list((project / "src").rglob("*.java")):  # those that no workload needs
        if not (scratch / "plain" / source.relative_to(project / "src").with_suffix(".class")).exists():
            source.unlink()
    record = [sys.executable, "-m", "cfgprob", "record", "--include", "src", "--work", str(work), "--"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    subprocess.run(
        [*record, *javac, scratch / "counted"], cwd=project, env=environment, check=True, capture_output=True
    )
    agent = (
        f"-javaagent:{fetch(JACOCO, 'runtime')}=destfile={scratch / 'jacoco.exec'},includes=shop.*:com.google.*:org.*"
    )
    return {
        "plain": ["-cp", str(scratch / "plain")],
        "cfgprob": ["-cp", str(scratch / "counted")],
        "JaCoCo": [agent, "-cp", str(scratch / "plain")],
    }


def compare(ways: dict[str, list[str]], workload: str, threads: int, seconds: float) -> list[float]:
    """The time with cfgprob and with JaCoCo, over that without."""
    results = []
    for options in ways.values():
        command = [
            str(find_jdk().tool("java")),
            "-Xbatch",
            *options,
            "shop.Workloads",
            workload,
            str(threads),
            str(seconds),
        ]
        results.append(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split())
    assert len({checksum for checksum, _ in results}) == 1, results
    return [int(time) / int(results[0][1]) for _, time in results[1:]]


def main(seconds: float) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        ways, rows = build(Path(scratch)), []
        print("| Time over plain | cfgprob, 1 thread | JaCoCo, 1 thread | cfgprob, 2 threads | JaCoCo, 2 threads |")
        print("|---|---:|---:|---:|---:|")
        for workload, title in WORKLOADS.items():
            rows.append([ratio for threads in (1, 2) for ratio in compare(ways, workload, threads, seconds)])
            print(f"| {title} | {' | '.join(f'{ratio:.2f}' for ratio in rows[-1])} |", flush=True)
        means = (geometric_mean(column) for column in zip(*rows, strict=True))
        print(f"| Geometric mean | {' | '.join(f'{mean:.2f}' for mean in means)} |")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 2)
