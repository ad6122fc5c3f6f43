"""The environment variables that tie git to one repository, whichever folder it runs in.

Git sets some of them for a hook, so cfgprob has them when a hook starts it. `record` must not pass them on to the
command that it runs in its copy of the project: a `git add` there would write to the user's own index.
`project/git.py` removes them too, before it runs git.

The variables that carry `git -c` settings, such as `GIT_CONFIG_PARAMETERS`, are not listed here, and are passed on.
Git itself passes them on to a submodule, and CI may use them to set `safe.directory`.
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
# These describe one repository too: its further stores of objects, its settings, and where in it git was started.
_REPOSITORY_STATE = (
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_QUARANTINE_PATH",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_PREFIX",
    "GIT_INTERNAL_SUPER_PREFIX",
    "GIT_CONFIG",
)


def outside_any_repository(environment: Mapping[str, str]) -> dict[str, str]:
    """Return an environment in which git finds its repository from the folder that it runs in."""
    removed = (*REPOSITORY_PATHS, *_REPOSITORY_STATE)
    return {name: value for name, value in environment.items() if name not in removed}
