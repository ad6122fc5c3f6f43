"""Lets the counters save their counts in a program that runs under a SecurityManager.

Such a program may write no file unless a *policy* allows it. So its JVMs are given one more policy, which allows the
classes in the copy just what the counters need. The user's own policy stays in force beside it.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from cfgprob.profiles.recording.source.plugins import find_build_files

_SWITCH = "java.security.manager"
_JVM_OPTIONS = ("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "JAVA_OPTS")
_LONGEST_SCRIPT = 1 << 20  # in bytes
# The JDK's own settings name policies 1 and 2. Unlike -Djava.security.policy, this does not displace the user's.
_SETTING = "policy.url.3"
_POLICY = """grant codeBase "{copy}/-" {{
    permission java.io.FilePermission "{counts}", "read,write";
    permission java.io.FilePermission "{counts}${{/}}*", "read,write,delete";
    permission java.util.PropertyPermission "cfgprob.counts", "read";
    permission java.lang.RuntimePermission "shutdownHooks";
}};
"""


def may_use_security_manager(command: Sequence[str], copy: Path) -> bool:
    """Look for its switch in the command, in the scripts that the command names, and in the build's files."""
    texts = [*command, *(os.environ.get(name, "") for name in _JVM_OPTIONS)]
    named = [copy / word.lstrip("@") for argument in command for word in argument.split()]
    for file in (*named, *find_build_files(copy)):
        with suppress(OSError):  # Most words are no file.
            if file.is_file() and file.stat().st_size <= _LONGEST_SCRIPT:
                texts.append(file.read_text("utf-8", "replace"))
    return any(_SWITCH in text.replace(f"{_SWITCH}=disallow", "") for text in texts)


def allow_counting(copy: Path, counts: Path) -> dict[str, str]:
    """Write the policy beside the folder of the counts, and return the variables that make each JVM read it."""
    policy = counts.with_name("counting.policy")
    settings = counts.with_name("counting.security")
    quoted_counts = str(counts).replace("\\", "\\\\").replace('"', '\\"')
    policy.write_text(_POLICY.format(copy=copy.as_uri(), counts=quoted_counts), "utf-8")
    settings.write_text(f"{_SETTING}={policy.as_uri()}\n", "ascii")
    option = f"-Djava.security.properties={settings.as_uri()}"
    return {"JAVA_TOOL_OPTIONS": f"{option} {os.environ.get('JAVA_TOOL_OPTIONS', '')}".strip()}
