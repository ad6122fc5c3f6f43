"""The JVM options that start cfgprob's agent and JaCoCo's, on the same classes."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.artifacts import fetch
from benchmarks.jdk import cache_folder
from cfgprob.profiles.recording.agent.jar import find_jar

JACOCO = "org.jacoco:org.jacoco.agent:0.8.16"


def agent_options(scratch: Path, classes: Sequence[str]) -> dict[str, list[str]]:
    """For plain, cfgprob and JaCoCo. `classes` are patterns such as `shop.*`. Both agents write into `scratch`."""
    patterns = ":".join(classes)
    return {
        "plain": [],
        "cfgprob": [f"-javaagent:{find_jar(cache_folder())}=counts={scratch / 'counts'},include={patterns}"],
        "JaCoCo": [f"-javaagent:{fetch(JACOCO, 'runtime')}=destfile={scratch / 'jacoco.exec'},includes={patterns}"],
    }
