"""What estimating adds to a run on `java.xml`: `python -m benchmarks.estimates.speed`.

One `cfgprob analyze` with no cache makes each batch's estimates first, against the clock. The rest of that run is the
peer, so a machine whose speed wanders slows both alike.
"""

import os
import time
from collections.abc import Sequence
from typing import Any
from unittest.mock import patch

from benchmarks.jdk import module_sources
from cfgprob.cli import main as run_command_line
from cfgprob.engine import pipeline
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.sites import Condition
from cfgprob.profiles import estimates


def main() -> None:
    made: dict[object, object] = {}
    spent, solve_flows = [], pipeline.solve_flows

    def estimate_then_solve(project: Any, files: Sequence[FileFlows], *more: Any) -> Any:
        made.clear()
        estimates._survey.cache_clear()  # or freeing the last batch's tree would be timed
        start = time.process_time()
        for file in files:
            for flow in file.flows:
                for site in flow.branches:
                    estimate = estimates.estimate_condition if isinstance(site, Condition) else estimates.estimate_cases
                    made[site] = estimate(file, flow, site)
                for site in flow.tries:
                    made[site] = estimates.estimate_handlers(file, flow, site)
        spent.append(time.process_time() - start)
        return solve_flows(project, files, *more)

    def recall(file: object, flow: object, site: object) -> object:
        return made[site]

    words = ["cfgprob", "analyze", str(module_sources("java.xml")), "--jobs", "1", "--no-cache", "-o", os.devnull]
    with (
        patch("sys.argv", words),
        patch.object(pipeline, "solve_flows", estimate_then_solve),
        patch("cfgprob.profiles.weighing.conditions.estimate_condition", recall),
        patch("cfgprob.profiles.weighing.switches.estimate_cases", recall),
        patch("cfgprob.profiles.weighing.exceptions.estimate_handlers", recall),
    ):
        try:
            run_command_line()
        except SystemExit as ending:
            if ending.code:
                raise
    rest = time.process_time() - sum(spent)
    print("| java.xml | CPU seconds | Added |\n|---|--:|--:|")
    print(f"| All but estimating | {rest:.2f} | |\n| Estimating | {sum(spent):.2f} | {sum(spent) / rest:.1%} |")


if __name__ == "__main__":
    main()
