"""The JVM options that start cfgprob's agent and JaCoCo's, on the same classes."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from benchmarks.artifacts import fetch

AGENT = Path(__file__).parent.parent / "agent"
JACOCO = "org.jacoco:org.jacoco.agent:0.8.16"


def agent_options(scratch: Path, classes: Sequence[str]) -> dict[str, list[str]]:
    """For plain, cfgprob and JaCoCo. `classes` are patterns such as `shop.*`. Both agents write into `scratch`."""
    subprocess.run(["mvn", "-B", "-q", "package", "-Dmaven.test.skip"], cwd=AGENT, check=True, capture_output=True)
    patterns = ":".join(classes)
    return {
        "plain": [],
        "cfgprob": [f"-javaagent:{AGENT / 'target/cfgprob-agent.jar'}=counts={scratch / 'counts'},include={patterns}"],
        "JaCoCo": [f"-javaagent:{fetch(JACOCO, 'runtime')}=destfile={scratch / 'jacoco.exec'},includes={patterns}"],
    }
