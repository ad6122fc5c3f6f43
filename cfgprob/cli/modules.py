"""What `cfgprob check` needs for a build of many modules, each of which has its own sources and coverage report.

Maven runs a plugin once in every module, the parent first. Some modules have no sources, and JaCoCo writes no report
for one in which no test ran. With --module, neither is a fault.
"""

import os
from pathlib import Path

from cfgprob.analysis.checks.verdict import Inputs
from cfgprob.cli.options import Options
from cfgprob.cli.output import tell
from cfgprob.project.project import Project


def open_module(options: Options, folder: str) -> Project | None:
    """Return the part of the project that lies in a module's source folder, or None if no part does."""
    inside = Path(folder).resolve()
    if any(inside.rglob("*.java")):
        project = options.open(() if options.configuration.root else [folder])
        files = [file for file in project.files if Path(file.location).resolve().is_relative_to(inside)]
        if files:
            return project.part(files, others=project.files)
    tell("note", f"nothing to check in this module: none of the project's sources are in {folder}")
    return None


def inputs_of_module(inputs: Inputs) -> Inputs:
    """Return the inputs without the coverage reports that the build has not written."""
    written = [path for path in inputs.reports if os.path.exists(path)]
    for path in inputs.reports:
        if path not in written:
            tell("note", f"coverage is not judged by {path}: there is no such file, as when no test has run")
    return inputs._replace(reports=written, whole=False, is_module=True)
