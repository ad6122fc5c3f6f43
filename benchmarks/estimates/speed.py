"""What estimating adds to a run on `java.xml`: `python -m benchmarks.estimates.speed`.

The peer is the same command with a fixed answer in place of each estimate. Every run is a new process with no cache.
"""

import os
import resource
import subprocess
import sys
import tempfile

from benchmarks.jdk import module_sources

_ROUNDS = 5
_RUN = "from cfgprob.cli import main; main()"
_FIXED = """
import profiles.estimates as it
why = it.Origin(it.model.reasons.Basis.ESTIMATE, reason="fixed")
it.estimate_condition = lambda file, flow, condition: [(0.5, 0.5, why)] * len(condition.operands)
it.estimate_cases = lambda file, flow, switch: ([1 / len(switch.cases)] * len(switch.cases), why)
it.estimate_handlers = lambda file, flow, site: ([0.01] * len(site.handlers), why)
"""


def cpu_seconds(program: str) -> float:
    command = [sys.executable, "-c", program, "analyze", module_sources("java.xml"), "--jobs", "1"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as cache:
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"CFGPROB_CACHE_DIR": cache})
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    rounds = [(cpu_seconds(_FIXED + _RUN), cpu_seconds(_RUN)) for _ in range(_ROUNDS)]
    fixed, estimated = map(min, zip(*rounds, strict=True))
    print(f"| java.xml, best of {_ROUNDS} | CPU seconds | Added |\n|---|--:|--:|")
    print(f"| Fixed chances | {fixed:.2f} | |\n| Estimates | {estimated:.2f} | {estimated / fixed - 1:.0%} |")


if __name__ == "__main__":
    main()
