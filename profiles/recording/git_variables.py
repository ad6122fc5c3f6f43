"""The environment variables that tie git to one repository, whichever folder it runs in.

A hook inherits some of them. A command that `record` runs in a copy must not, or its `git add` would write to the
user's own index. `project/git.py` leaves them out too.
"""

from collections.abc import Mapping

# Each of these holds one path, which may be relative to the current folder.
REPOSITORY_PATHS = (
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_GRAFT_FILE",
    "GIT_SHALLOW_FILE",
)
# Settings that are given with `git -c` are kept, as git keeps them for a submodule. CI may pass `safe.directory` so.
_OTHERS = (
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_QUARANTINE_PATH",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_PREFIX",
    "GIT_INTERNAL_SUPER_PREFIX",
    "GIT_CONFIG",
)


def outside_any_repository(environment: Mapping[str, str]) -> dict[str, str]:
    """Return an environment in which git finds its repository from the folder that it runs in."""
    return {name: value for name, value in environment.items() if name not in (*REPOSITORY_PATHS, *_OTHERS)}
