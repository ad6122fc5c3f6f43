"""Finds the agent's jar, and builds it on first use if the installation has none.

    installed with Maven, or from a wheel    the jar is beside this file
    installed without Maven                  its sources are beside this file, and the jar goes into the user's cache
    a checkout                               its sources are in agent/, and the jar goes into agent/target/

A jar that is built here lies in a folder that is named by the hash of its sources, so it is never out of date.
"""

import os
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from cfgprob.profiles.recording.agent.building import JAR, PACKED_SOURCES, BuildError, build_jar, pack_sources

_HERE = Path(os.path.realpath(__file__)).parent
_IN_CHECKOUT = _HERE.parents[2] / "agent"


def find_jar(cache: Path, announce_build: Callable[[], object] = lambda: None) -> Path:
    """Return the jar's absolute path, or raise `BuildError`."""
    if (_HERE / JAR).is_file():
        return _HERE / JAR
    home = cache / "agent"
    if (_HERE / PACKED_SOURCES).is_file():
        sources = (_HERE / PACKED_SOURCES).read_bytes()
    elif (_IN_CHECKOUT / "pom.xml").is_file():
        sources = pack_sources(_IN_CHECKOUT)
        if os.access(_IN_CHECKOUT, os.W_OK):
            home = _IN_CHECKOUT / "target" / "jars"
    else:
        raise BuildError("this installation lacks its sources. Install cfgprob again")
    jar = home.absolute() / sha256(sources).hexdigest()[:16] / JAR
    if not jar.is_file():
        announce_build()
        build_jar(sources, jar)
    return jar
