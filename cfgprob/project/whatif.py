"""Adds what-ifs to a project: probabilities that the user assumes, as with `--assume 'items.isEmpty()=50%'`."""

from collections.abc import Sequence
from copy import copy

from cfgprob.project.project import Project


def assuming(project: Project, assume: Sequence[str]) -> Project:
    """Return the project with the assumptions as its last evidence, so that they win. The original is unchanged."""
    if not assume:
        return project
    from cfgprob.profiles.assumptions import Assumptions  # It loads the YAML parser, which takes time.

    changed = copy(project)
    changed.evidence = [*project.evidence, Assumptions(assume)]
    return changed
