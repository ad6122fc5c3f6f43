"""Reads a model from the files that Storm or PRISM exported. What a file holds decides its format.

A DRN file has the whole model. PRISM's `model.tra` has only the transitions, and the other *parts* lie beside it:
`model.lab`, `model.sta`, `model.srew` and `model.trew`. If there are several reward models, their files are numbered:
`model1.srew`, `model1.trew`, `model2.srew` and so on.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from cfgprob.analysis.models.unpacking import read_text
from cfgprob.frontends.problems import InputError
from cfgprob.solver.errors import FormatError, SolverError
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.formats.model_file import ModelFile
from cfgprob.solver.formats.prism import read_prism
from cfgprob.solver.formats.prism_sections import LABELS, REWARDS, STATES, TRANSITIONS, PrismError, PrismFile

_PACKINGS = ("", ".gz", ".xz", ".bz2")  # what compression adds to a name
_NAME = re.compile(r"(?P<stem>.*)\.(?P<kind>tra|lab|sta|srew|trew)(?P<packing>\.gz|\.xz|\.bz2|)", re.DOTALL)
_FIRST_LINE = re.compile(r"^[ \t]*(?!//)(\S.*)", re.MULTILINE)  # the first that is neither blank nor a // comment
_PRISM_START = re.compile(r'#|\d+\s+\d|\d+="|\(\w')  # a heading, counts, labels or variables
_LOOKALIKES = (  # how other files of these tools begin, and what to say about each
    (
        re.compile(r"(dtmc|mdp|ctmc|ma)\s+\d", re.I),
        "this is Storm's explicit input format, which is not read: have Storm write the model as DRN",
    ),
    (
        re.compile(r"(dtmc|mdp|ctmc|pomdp|ma|probabilistic|nondeterministic|const|module|global|formula)\b", re.I),
        "this is a model's source, not an export: run `prism MODEL -exportmodel model.all`, or have Storm write DRN",
    ),
    (re.compile(r"\{"), "this is JSON, such as a JANI model, not an export: have Storm write it as DRN"),
    (re.compile(r"\w+ ?= ?sparse\(|digraph\b"), "this export is for Matlab or Graphviz: export it as .drn or .tra"),
)


class Read(NamedTuple):
    file: ModelFile
    found_parts: list[str]  # the files that were read although the user did not name them


def read_model(path: str, parts: Sequence[str], with_rewards: bool) -> Read:
    """Read a model. Unless `parts` names the rest of PRISM's files, they are looked for beside the first."""
    text = read_text(path)
    first_line = _FIRST_LINE.search(text)
    start = first_line.start(1) if first_line else 0
    for pattern, message in _LOOKALIKES:
        if pattern.match(text, start):
            raise InputError(path, None, message)
    if not _PRISM_START.match(text, start):
        with blaming(path):
            drn = Drn(text)
        if parts:
            raise InputError(parts[0], None, f"is not needed, since {path} is a DRN file and has the whole model")
        return Read(drn, [])

    found = [] if parts else _find_parts(path, with_rewards)
    files = [_describe(path, text, usual_kind=TRANSITIONS)]
    files += [_describe(part, read_text(part), usual_kind="") for part in parts or found]
    with blaming(path):
        return Read(read_prism(files, with_rewards), found)


@contextmanager
def blaming(path: str) -> Iterator[None]:
    """Report whatever the solver objects to in a block as a fault of this file, unless the error names another."""
    try:
        yield
    except PrismError as error:
        raise InputError(error.path, error.line, error.message) from None
    except FormatError as error:
        raise InputError(path, error.line, error.message) from None
    except SolverError as error:
        raise InputError(path, None, str(error)) from None


def _describe(path: str, text: str, usual_kind: str) -> PrismFile:
    """Return a file with what its name tells. If the name tells nothing, the file is taken to be of `usual_kind`."""
    if name := _NAME.fullmatch(path):
        return PrismFile(path, text, name["kind"], name["stem"])
    return PrismFile(path, text, usual_kind, path)


def _find_parts(path: str, with_rewards: bool) -> list[str]:
    """Return the files that belong to a `.tra` file."""
    name = _NAME.fullmatch(path)
    if not name or name["kind"] != TRANSITIONS:
        return []
    stem = name["stem"]
    packings = (name["packing"], *_PACKINGS)  # A part that is compressed like the first file was exported with it.

    def find(stem: str, *kinds: str) -> list[str]:
        found = []
        for kind in kinds:
            candidates = [f"{stem}.{kind}{packing}" for packing in packings]
            found += [candidate for candidate in candidates if os.path.isfile(candidate)][:1]
        return found

    parts = find(stem, LABELS, STATES)
    if not with_rewards:
        return parts
    if unnumbered := find(stem, *REWARDS):
        return parts + unnumbered
    for number in count(1):
        numbered = find(f"{stem}{number}", *REWARDS)
        if not numbered or find(f"{stem}{number}", TRANSITIONS):  # dice1.srew may belong to another model, dice1.tra.
            break
        parts += numbered
    return parts
