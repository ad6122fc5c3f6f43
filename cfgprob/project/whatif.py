"""A project under assumptions."""

from collections.abc import Sequence
from copy import copy

from cfgprob.project.project import Project


def assuming(project: Project, assume: Sequence[str]) -> Project:
    if not assume:
        return project
    from cfgprob.profiles.assumptions import Assumptions  # it needs the YAML reader

    changed = copy(project)
    changed.evidence = [*project.evidence, Assumptions(assume)]
    return changed
