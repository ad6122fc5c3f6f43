"""What the agent's counters cost in warm code, beside JaCoCo's agent. `python -m benchmarks.recording`

Each workload spends its time in real code, all of which has counters. It runs on one thread, or on two at once, in a
plain JVM and in one for each agent. The JVMs warm up, and then take short turns, so that all meet the same load on the
machine. In each turn the CPU time of the best round counts, and is divided by the plain JVM's. A cell is the median
over all turns of several such sets of JVMs, since the JIT compiler does not always decide alike. It compiles in the
foreground, so that warming up does not depend on the machine's load.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.agents import agent_options
from benchmarks.artifacts import fetch
from benchmarks.jdk import find_jdk

ROOT = Path(__file__).parent.parent
LIBRARIES = (
    "com.google.code.gson:gson:2.8.9",
    "commons-codec:commons-codec:1.17.1",
    "org.apache.commons:commons-math3:3.6.1",
)
CLASSES = ("shop.*", "com.google.*", "org.*")
WORKLOADS = {
    "orders": "The shop sample, placing orders",
    "json": "Gson, parsing and writing",
    "phonetics": "Commons Codec, Double Metaphone",
    "base64": "Commons Codec, Base64",
    "matrices": "Commons Math, inverting and multiplying",
}
# The heap is touched beforehand, or else its growth would be timed too.
JVM_OPTIONS = ("-Xbatch", "-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch")
WARM_UP_SECONDS = 1.0
TURN_SECONDS = 0.02
TURNS = 15

Ways = dict[str, list[str]]  # the command that starts a JVM, for each way to run


def build(scratch: Path, java: Path, with_source_recorder: bool) -> Ways:
    project = scratch / "project"
    shutil.copytree(ROOT / "samples" / "shop" / "src" / "main" / "java", project / "src")
    shutil.copy(Path(__file__).with_name("Workloads.java"), project)
    for library in LIBRARIES:
        with zipfile.ZipFile(fetch(library, "sources")) as jar:
            jar.extractall(project / "src", [name for name in jar.namelist() if name.endswith(".java")])
    (project / "src" / "module-info.java").unlink(missing_ok=True)
    javac = [str(java.with_name("javac")), "-nowarn", "-sourcepath", "src", "Workloads.java", "-d"]
    subprocess.run([*javac, scratch / "plain"], cwd=project, check=True, capture_output=True)
    ways = {
        name: [*options, "-cp", str(scratch / "plain")] for name, options in agent_options(scratch, CLASSES).items()
    }
    if with_source_recorder:
        ways["`--counters source`"] = ["-cp", str(compile_with_counters(scratch, javac))]
    return {name: [str(java), *JVM_OPTIONS, *options] for name, options in ways.items()}


def compile_with_counters(scratch: Path, javac: list[str]) -> Path:
    project = scratch / "project"
    for source in list((project / "src").rglob("*.java")):  # those that no workload needs
        if not (scratch / "plain" / source.relative_to(project / "src").with_suffix(".class")).exists():
            source.unlink()
    record = [sys.executable, "-m", "cfgprob", "record", "--counters", "source", "--include", "src"]
    record += ["--work", str(scratch / "work"), "--"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    subprocess.run(
        [*record, *javac, scratch / "counted"], cwd=project, env=environment, check=True, capture_output=True
    )
    return scratch / "counted"


def take_turn(jvm: subprocess.Popen[str], seconds: float) -> tuple[str, int]:
    """The workload's checksum, and the nanoseconds of its best round."""
    assert jvm.stdin and jvm.stdout
    print(seconds, file=jvm.stdin, flush=True)
    checksum, time = jvm.stdout.readline().split()
    return checksum, int(time)


def compare(ways: Ways, workload: str, threads: int) -> list[list[float]]:
    """For each turn of one set of JVMs: the time of each other way, over that of the first."""
    with ExitStack() as stack:
        jvms = []
        for command in ways.values():
            arguments = [*command, "shop.Workloads", workload, str(threads)]
            jvm = subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
            jvms.append(stack.enter_context(jvm))
            take_turn(jvm, WARM_UP_SECONDS)
        turns = [[take_turn(jvm, TURN_SECONDS) for jvm in jvms] for _ in range(TURNS)]
    assert len({checksum for turn in turns for checksum, _ in turn}) == 1, turns
    return [[time / turn[0][1] for _, time in turn[1:]] for turn in turns]


def measure(ways: Ways, workload: str, threads: int, sets: int) -> list[float]:
    turns = [turn for _ in range(sets) for turn in compare(ways, workload, threads)]
    return [median(ratios) for ratios in zip(*turns, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=3, help="how many sets of JVMs to start for each cell")
    parser.add_argument("--java", type=Path, help="the `java` of a JDK from 17 on; by default the newest")
    parser.add_argument("--source", action="store_true", help="measure the source recorder too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ways, rows = build(Path(scratch), arguments.java or find_jdk().tool("java"), arguments.source), []
        columns = [f"{name}, {threads}" for threads in ("1 thread", "2 threads") for name in list(ways)[1:]]
        print(f"| Time over plain | {' | '.join(columns)} |")
        print("|---|" + "---:|" * len(columns))
        for workload, title in WORKLOADS.items():
            rows.append([ratio for threads in (1, 2) for ratio in measure(ways, workload, threads, arguments.sets)])
            print(f"| {title} | {' | '.join(f'{ratio:.2f}' for ratio in rows[-1])} |", flush=True)
        means = (geometric_mean(column) for column in zip(*rows, strict=True))
        print(f"| Geometric mean | {' | '.join(f'{mean:.2f}' for mean in means)} |")


if __name__ == "__main__":
    main()
