"""Splits the files that PRISM exports into sections, each of which holds one kind of thing.

PRISM writes a model as several files, or as one `.pexp` file that has them all in a row. A comment heads each section:

    # Transitions (DTMC)        model.tra
    # States                    model.sta
    # Labels                    model.lab
    # Reward structure "time"   model.srew, if the next comment is `# State rewards`
    # Reward structure "time"   model.trew, if the next comment is `# Transition rewards`

Older versions and the row form have no such comments, and then the file's name tells what it holds.
"""

import re
from typing import NamedTuple

from cfgprob.solver.errors import FormatError

# The kinds of section, named by the endings of their files.
TRANSITIONS, STATES, LABELS, STATE_REWARDS, TRANSITION_REWARDS = "tra", "sta", "lab", "srew", "trew"
REWARDS = (STATE_REWARDS, TRANSITION_REWARDS)

_KINDS = {
    "Transitions": TRANSITIONS,
    "States": STATES,
    "Labels": LABELS,
    "State rewards": STATE_REWARDS,
    "Transition rewards": TRANSITION_REWARDS,
    "Observations": "obs",
}
_HEADING = re.compile(rf"#\s*(?P<kind>{'|'.join(_KINDS)})(?: \((?P<type>[^)]+)\))?")
_REWARD_NAME = re.compile(r'#\s*Reward structure:?\s*(?:"(?P<name>.*)")?')


class PrismFile(NamedTuple):
    path: str
    text: str
    kind: str  # what it holds if it has no headings; empty if its name does not tell
    stem: str  # its path without the ending, which model2.srew shares with model2.trew


class PrismError(FormatError):
    """A fault in one of the several files of a model. `path` says in which."""

    def __init__(self, path: str, line: int, message: str) -> None:
        super().__init__(line, message)
        self.path = path


class Section(NamedTuple):
    file: PrismFile
    kind: str
    line: int  # where it starts
    name: str  # of the model's type for transitions, or of the reward model for rewards; empty if none is given
    lines: list[tuple[int, str]]  # the number and the text of each line that is neither blank nor a comment

    @property
    def has_heading(self) -> bool:
        return self.line < self.lines[0][0]


def split_sections(file: PrismFile) -> list[Section]:
    sections: list[Section] = []
    reward_name = ""
    for number, whole_line in enumerate(file.text.splitlines(), 1):
        line = whole_line.strip()
        if not line:
            continue
        if not line.startswith("#"):
            if not sections:
                sections.append(Section(file, file.kind, number, reward_name, []))
            sections[-1].lines.append((number, line))
        elif named := _REWARD_NAME.fullmatch(line):
            reward_name = named["name"] or ""
        elif heading := _HEADING.fullmatch(line):
            sections.append(Section(file, _KINDS[heading["kind"]], number, heading["type"] or reward_name, []))
            reward_name = ""
    if not sections or not all(section.lines for section in sections):
        line_number = sections[-1].line if sections else 1
        raise PrismError(file.path, line_number, "the file is empty or cut short: export it again")
    if not sections[0].kind:
        raise PrismError(file.path, 1, "nothing says what this holds: end its name with .lab, .sta, .srew or .trew")
    return sections
