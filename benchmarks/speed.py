"""The whole `cfgprob analyze` command on java.xml, against tree-sitter only parsing those files.

    python -m benchmarks.speed [--rounds N] [--peers] [--jdk]

Times are by the clock. As a shared machine's speed wanders, each run is divided by the mean of the parses just before
and after it, and the median counts. `--peers` adds javalang's parser and PMD with one dataflow rule, and `--jdk` the
whole of the JDK's sources; these run once. Needs POSIX.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import mean, median

from benchmarks.jdk import cache_folder, find_jdk, module_sources
from cfgprob.frontends.java.parsing.syntax import parse

CFGPROB = sys.executable, "-m", "cfgprob"
PMD_VERSION = "7.18.0"
Measure = tuple[float, int]  # seconds, and the peak memory of the largest process in MB


def run(command: Sequence[object], cache: Path | None = None) -> Measure:
    environment = {**os.environ, "CFGPROB_CACHE_DIR": str(cache)}
    start = time.perf_counter()
    process = subprocess.Popen([str(each) for each in command], env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def time_parsing(files: list[Path], parser: Callable[[bytes], object]) -> Measure:
    """Neither starting Python nor reading the files is counted."""
    texts = [path.read_bytes() for path in files]
    start = time.perf_counter()
    for text in texts:
        parser(text)
    return time.perf_counter() - start, 0


def parse_with_javalang(text: bytes) -> None:
    import javalang

    with suppress(javalang.parser.JavaSyntaxError, javalang.tokenizer.LexerError):
        javalang.parse.parse(text.decode())


def pmd_command(sources: Path) -> list[object]:
    folder = cache_folder() / f"pmd-{PMD_VERSION}"
    if not (folder / "lib").is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        needs = "".join(
            f"<dependency><groupId>net.sourceforge.pmd</groupId><artifactId>{name}</artifactId>"
            f"<version>{PMD_VERSION}</version></dependency>"
            for name in ("pmd-cli", "pmd-java")
        )
        names = "<modelVersion>4.0.0</modelVersion><groupId>b</groupId><artifactId>b</artifactId><version>1</version>"
        (folder / "pom.xml").write_text(f"<project>{names}<dependencies>{needs}</dependencies></project>")
        subprocess.run(
            ["mvn", "-B", "-q", "dependency:copy-dependencies", "-DoutputDirectory=lib"], cwd=folder, check=True
        )
    options = "--no-cache", "--no-progress", "--no-fail-on-violation", "--no-fail-on-error", "--threads", "1"
    main = find_jdk().tool("java"), "-cp", folder / "lib" / "*", "net.sourceforge.pmd.cli.PmdCli"
    return [*main, "check", "-d", sources, "-R", "category/java/bestpractices.xml/UnusedAssignment", *options]


def measure_all(scratch: Path, rounds: int, peers: bool, jdk: bool) -> None:
    for package in ("cfgprob", "frontends", "profiles"):  # as an install does
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    sources, caches = module_sources("java.xml"), list[Path]()
    files = sorted(sources.rglob("*.java"))
    analyze = [*CFGPROB, "analyze", "--format", "json", "-o", scratch / "out.json"]
    one_file = sources / "com/sun/org/apache/xerces/internal/util/XMLChar.java"
    line = next(n for n, text in enumerate(one_file.read_text().splitlines(), 1) if "return false;" in text)

    def with_empty_cache(jobs: int) -> Measure:
        caches.append(scratch / f"cache-{len(caches)}")
        return run([*analyze, sources, "--jobs", jobs], caches[-1])

    contestants: dict[str, Callable[[], Measure]] = {
        "One process, `--no-cache`": lambda: run([*analyze, sources, "--jobs", 1, "--no-cache"]),
        "One process, filling the cache": lambda: with_empty_cache(1),
        "Two processes, `--no-cache`": lambda: run([*analyze, sources, "--jobs", 2, "--no-cache"]),
        "Two processes, filling the cache": lambda: with_empty_cache(2),
        "Unchanged rerun": lambda: run([*analyze, sources], caches[-1]),
    }
    once: dict[str, Callable[[], Measure]] = {
        "javalang, parsing only": lambda: time_parsing(files, parse_with_javalang),
        f"PMD {PMD_VERSION}, UnusedAssignment, one thread": lambda: run(pmd_command(sources)),
    }
    parses, taken = [time_parsing(files, parse)[0]], defaultdict[str, list[tuple[float, int, float]]](list)
    for name, contestant in [*contestants.items()] * rounds + [*once.items()] * peers:
        seconds, memory = contestant()
        parses.append(time_parsing(files, parse)[0])
        taken[name].append((seconds, memory, seconds / mean(parses[-2:])))
    print(f"| java.xml of {find_jdk().name} | Time | Ratio | Range | Peak memory |\n|---|--:|--:|--:|--:|")
    print(f"| tree-sitter, parsing only | {median(parses):.2f} s | 1 | | |")
    for name, results in taken.items():
        times, memories, ratios = zip(*results, strict=True)
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}" if len(ratios) > 1 else ""
        peak = f"{max(memories)} MB" if any(memories) else ""
        print(f"| {name} | {median(times):.2f} s | {median(ratios):.2f} | {spread} | {peak} |")

    short = [sys.executable, "-c", "import numpy"], [*CFGPROB, "reach", f"{one_file}:{line}"]
    numpy, reach = map(median, zip(*([run(each)[0] for each in short] for _ in range(3 * rounds)), strict=True))
    print(
        f"\n`cfgprob reach`: {reach * 1000:.0f} ms, {reach / numpy:.2f} times `import numpy` ({numpy * 1000:.0f} ms)."
    )
    if jdk:
        seconds, memory = run([*analyze, find_jdk().archive, "--jobs", 2, "--no-cache", "--strict"])
        print(f"The whole JDK from its archive, two processes: {seconds:.0f} s, at most {memory} MB in a process.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--jdk", action="store_true")
    with tempfile.TemporaryDirectory() as scratch:
        measure_all(Path(scratch), **vars(parser.parse_args()))


if __name__ == "__main__":
    main()
