"""How the cost of one method grows with its size: 20,000 branches against 2,000, from source text to JSON."""

import gc
import time

from msgspec.json import encode

from cfgprob.analysis.statements.results import describe_file
from cfgprob.engine.pipeline import solve_sources
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.java import JavaSource
from cfgprob.project.project import Project

IF = "if (x > {n}) f({n});\n"
SHAPES = {
    "in a row": ("%s", IF),
    "`else if`": ("%s g();", "if (x > {n}) f({n}); else\n"),
    "in one condition": ("if (%s y) g();", "x > {n} ||\n"),
    "in a loop": ("while (more()) { %s }", IF),
    "in a loop, each leaving it": ("while (more()) { %s }", "if (x > {n}) break; else f({n});\n"),
    "in a switch": ("switch (x) { %s }", "case {n}: f({n}); break;\n"),
    "in a switch in a loop": ("while (more()) switch (x) { %s }", "case {n}: f({n}); continue;\n"),
    "guards in a switch": ("switch (o) { %s default -> g(); }", "case Integer i when i > {n} -> f({n});\n"),
    "in a `try`": ("try { %s } catch (RuntimeException e) { g(); } finally { h(); }", IF),
    "in a `try`, each returning": ("try { %s } finally { h(); }", "if (x > {n}) return;\n"),
    "in a `finally`": ("try { if (y) return; g(); } finally { %s }", IF),
    "in a `finally` in a loop": ("while (more()) try { if (y) continue; if (z) break; g(); } finally { %s }", IF),
    "each with its own `try` and `finally`": (
        "while (more()) { %s }",
        "try {{ if (x > {n}) continue; }} finally {{ f(); }}\n",
    ),
}


def seconds(frame: str, branch: str, count: int, repeats: int) -> float:
    body = frame % "".join(branch.format(n=number) for number in range(count))
    text, best = f"class A {{ void m(int x) {{ {body} }} }}", float("inf")
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        [file] = solve_sources(Project([]), [JavaSource("A.java", text)])
        encode(describe_file(file))
        best = min(best, time.process_time() - start)
        assert file.methods and not file.problems, file.problems
    return best


def main() -> None:
    collect_garbage_rarely()
    print("| Branches | 2,000 | 20,000 | Ratio |\n|---|--:|--:|--:|")
    for name, (frame, branch) in SHAPES.items():
        small, large = seconds(frame, branch, 2_000, 5), seconds(frame, branch, 20_000, 3)
        print(f"| {name} | {small * 1000:.0f} ms | {large * 1000:.0f} ms | {large / small:.1f} |", flush=True)


if __name__ == "__main__":
    main()
