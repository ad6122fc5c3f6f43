"""Compiles Java with each compiler whose classes must be matched to their source."""

import subprocess

from benchmarks.compilers import compiler_command, rejected_files
from tests.profiles.recording.source.running import QUICK
from tests.tools import need, need_jdk


def compile_what_it_accepts(compiler, sources, classes, *options):
    """Returns the sources that it compiled. An older compiler or release rejects newer syntax."""
    need("mvn")  # It fetches ECJ.
    need_jdk()
    command = [*compiler_command(compiler, "UTF-8"), *options, "-d", classes]
    while (done := subprocess.run([*command, *sources], capture_output=True, text=True)).returncode:
        accepted = [each for each in sources if str(each) not in rejected_files(done.stderr)]
        assert 0 < len(accepted) < len(sources), done.stderr
        sources = accepted
    return sources


def java_25(*arguments):
    return [str(need_jdk().tool("java")), *QUICK.split(), *map(str, arguments)]
