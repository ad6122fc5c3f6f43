"""Parses DRN, the text format in which the model checkers Storm and PRISM export a model. Errors name their line.

`model_file.py` explains the terms. Each pair of brackets holds one number for each reward model.

    @type: DTMC
    @reward_models
    time
    @nr_states
    2
    @model
    state 0 [1] init        State 0 pays 1, and has the label `init`.
    //[!sent & tries=0]     These are the values of the model's variables in that state.
        action 0 [0.5]      Its action pays 0.5 more.
            0 : 3/4         The walk stays with probability 3/4,
            1 : 0.25        and otherwise goes to state 1.
    state 1 done
"""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from cfgprob.solver.errors import FormatError
from cfgprob.solver.formats.model_file import ModelFile, Transition
from cfgprob.solver.formats.numbers import NO_INTERVALS, quote, read_real, read_whole

SECTIONS = ("@parameters", "@reward_models", "@nr_states", "@nr_choices", "@placeholders")  # Their content follows.
STATE = re.compile(r"state\s+(?P<number>[^\s\[]+)\s*(?:\[(?P<rewards>[^\]]*)\])?(?P<labels>.*)")
ACTION = re.compile(r"action\s(?P<name>[^\[]+)(?:\[(?P<rewards>[^\]]*)\])?")
LABEL = re.compile(r'"([^"]*)"|(\S+)')
VARIABLE = re.compile(r"(?P<negation>!?)(?P<name>\w+)(?:=(?P<value>\S+))?")
NO_NAME = "__NOLABEL__"  # what both tools write for an action without a name

Lines = Iterator[tuple[int, str]]  # each line's number and text


class _StatedCount(NamedTuple):
    line: int
    value: int


class _OpenAction(NamedTuple):
    """The action whose transitions are being read."""

    line: int
    name: str
    rewards: list[float]
    outcomes: list[Transition]


class Drn(ModelFile):
    """The content of a DRN file."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._placeholders: dict[str, str] = {}  # numbers that the header names, such as `$0`
        self._stated_counts: dict[str, _StatedCount] = {}  # by the name of their section
        self._reward_line = ""  # the names of the reward models, with every space that the file has
        self._state = -1  # the state that is being read
        self._state_rewards: list[float] = []
        self._open_action: _OpenAction | None = None
        self._with_variables: set[int] = set()  # the states whose variables are given

        lines = enumerate(text.removeprefix("\ufeff").splitlines(), 1)
        self._read_header(lines)
        self._read_model(lines)
        self._check_count("@nr_states", self._state + 1, "states")
        self._check_count("@nr_choices", len(self.action_states), "actions")
        for values in self.variables.values():
            if "false" in values:  # Storm may leave out the name of a flag that is true.
                values["true"] = sorted(self._with_variables.difference(values["false"]))

    def _read_header(self, lines: Lines) -> None:
        """Read up to and including the line `@model`."""
        section = ""
        number = 1
        for number, whole_line in lines:
            line = whole_line.strip()
            if line.startswith("//"):
                continue
            if not line:
                if section == "@reward_models":  # If no reward model has a name, there are only spaces.
                    self._reward_line = self._reward_line or whole_line
            elif line == "@model":
                if not self.type or "@nr_states" not in self._stated_counts:
                    raise FormatError(number, "@type and @nr_states must come before @model")
                self.size = self._stated_counts["@nr_states"].value
                return
            elif line.startswith("@type:"):
                self.set_type(number, line.removeprefix("@type:"))
            elif line.startswith("@value_type:"):
                if "interval" in line.lower():
                    raise FormatError(number, NO_INTERVALS)
            elif line in SECTIONS:
                section = line
            elif line.startswith("@") or not section:
                raise FormatError(number, f"expected a DRN section such as `@type: DTMC`, not {quote(line)}")
            elif section == "@reward_models":
                self.reward_names += line.split()
                self._reward_line = whole_line
            else:
                self._read_section_line(section, number, line)
        raise FormatError(number, "the file ends before @model: is it a DRN file?")

    def _read_section_line(self, section: str, number: int, line: str) -> None:
        if section == "@parameters":
            raise FormatError(number, f"the model has parameters ({line}); give them values before exporting it")
        if section == "@placeholders":
            name, _, value = line.partition(":")
            read_real(number, value)  # If it is no number, this is the line to blame.
            self._placeholders[name.strip()] = value
        else:
            self._stated_counts[section] = _StatedCount(number, read_whole(number, line))

    def _check_count(self, section: str, found: int, noun: str) -> None:
        stated = self._stated_counts.get(section)
        if stated is not None and stated.value != found:
            raise FormatError(stated.line, f"{section} is {stated.value}, but the file has {found} {noun}")

    def _read_model(self, lines: Lines) -> None:
        for number, whole_line in lines:
            line = whole_line.strip()
            if not line or line.startswith("//"):
                self._read_variables(line)
            elif line[0].isdigit() or line[0] == "-":
                self._read_transition(number, line)
            elif action := ACTION.fullmatch(line):
                self._read_action(number, action)
            elif state := STATE.fullmatch(line):
                self._read_state(number, state)
            else:
                raise FormatError(number, f"expected `state N`, `action N` or `TARGET : P`, not {quote(line)}")
        self._close_action()

    def _read_state(self, number: int, state: re.Match[str]) -> None:
        self._close_action()
        self._state += 1
        if read_whole(number, state["number"]) != self._state:
            raise FormatError(number, f"expected state {self._state}: states must be listed in order")
        self._state_rewards = self._read_rewards(number, state["rewards"])
        for quoted, plain in LABEL.findall(state["labels"]):
            self.labels.setdefault(quoted or plain, []).append(self._state)

    def _read_variables(self, comment: str) -> None:
        """Read a comment such as `//[!sent & tries=0]`. Any other comment is passed over."""
        if self._state < 0 or not (comment.startswith("//[") and comment.endswith("]")):
            return
        self._with_variables.add(self._state)
        for term in comment.removeprefix("//[").removesuffix("]").split("&"):
            if variable := VARIABLE.fullmatch(term.strip()):
                as_flag = "false" if variable["negation"] else "true"
                self.set_variable(self._state, variable["name"], variable["value"] or as_flag)

    def _read_action(self, number: int, action: re.Match[str]) -> None:
        self._close_action()
        if self._state < 0:
            raise FormatError(number, "an action must follow a `state` line")
        if self.type == "DTMC" and self.action_states and self.action_states[-1] == self._state:
            raise FormatError(number, f"state {self._state} has a second action, so the type must be MDP")
        own_rewards = self._read_rewards(number, action["rewards"])
        rewards = [state + own for state, own in zip_longest(self._state_rewards, own_rewards, fillvalue=0.0)]
        name = action["name"].strip()
        self._open_action = _OpenAction(number, "" if name == NO_NAME else name, rewards, [])

    def _read_transition(self, number: int, line: str) -> None:
        target, colon, probability = line.partition(":")
        if not colon or self._open_action is None:
            raise FormatError(number, "a transition is written `TARGET : P`, after an `action` line")
        self._open_action.outcomes.append(Transition(number, target.strip(), self._expand(probability)))

    def _close_action(self) -> None:
        if self._open_action is not None:
            number, name, rewards, outcomes = self._open_action
            self.add_action(number, self._state, name, rewards, outcomes)
            self._open_action = None

    def _read_rewards(self, number: int, text: str | None) -> list[float]:
        """Read what stands between brackets. Without brackets, every reward is 0."""
        if not text:
            return [0.0] * len(self.reward_names)
        rewards = [read_real(number, self._expand(word)) for word in text.split(",")]
        if len(rewards) > len(self.reward_names) and not self.action_states:
            self._find_unnamed_reward_models(len(rewards))
        if len(rewards) != len(self.reward_names):
            raise FormatError(number, f"{len(rewards)} rewards, but @reward_models names {len(self.reward_names)}")
        return rewards

    def _find_unnamed_reward_models(self, count: int) -> None:
        """Read the names again, now that the first brackets have shown how many there are.

        A missing name is written as an empty word. Storm puts a space after each name, and PRISM only between them.
        So "energy " is one name from Storm but two from PRISM, and only the count can tell which.
        """
        names = self._reward_line.split(" ")
        if len(names) == count + 1 and not names[-1]:
            names.pop()
        if len(names) == count and [name for name in names if name] == self.reward_names:
            self.reward_names = names

    def _expand(self, text: str) -> str:
        """Return the number that a placeholder stands for. Any other text is returned as it is."""
        return self._placeholders.get(text.strip(), text)
