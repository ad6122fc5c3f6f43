"""Parses DRN, the text format in which the Storm model checker exports its models. Errors name their line.

A file lists *states*. A state offers *actions*, and an action has *transitions* whose probabilities add up to 1.
In a Markov chain (type DTMC) a state has one action; in an MDP a player chooses among several. A file may have
several *reward models*, such as time and money, and then each pair of brackets holds one number for each.

    @type: DTMC
    @reward_models
    time
    @nr_states
    2
    @model
    state 0 [1] init        State 0 pays 1, and has the label `init`.
        action 0 [0.5]      Its action pays 0.5 more.
            0 : 3/4         The walk stays with probability 3/4,
            1 : 0.25        and otherwise goes to state 1.
    state 1 done
"""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from cfgprob.solver.errors import FormatError

SUM_TOLERANCE = 2e-6  # Files are often written with six digits, so their sums are off by about this much.
MOST_DIGITS = 18  # A longer whole number counts nothing that fits in memory, and may not fit in 64 bits.
LONGEST_QUOTE = 40  # An error message quotes at most this many characters of a line.
SECTIONS = ("@parameters", "@reward_models", "@nr_states", "@nr_choices", "@placeholders")  # Their content follows.
STATE = re.compile(r"state\s+(?P<number>\S+)\s*(?:\[(?P<rewards>[^\]]*)\])?(?P<labels>.*)")
ACTION = re.compile(r"action\s+(?P<name>[^\s\[]+)\s*(?:\[(?P<rewards>[^\]]*)\])?")
LABEL = re.compile(r'"([^"]*)"|(\S+)')

Lines = Iterator[tuple[int, str]]  # each line's number and text


class _StatedCount(NamedTuple):
    line: int
    value: int


class _OpenAction(NamedTuple):
    """The action whose transitions are being read."""

    line: int
    first_transition: int


class Drn:
    """The content of a DRN file. Actions and transitions are numbered through the whole file."""

    def __init__(self, text: str) -> None:
        self.type = ""  # "DTMC" or "MDP"
        self.type_line = 1  # the line that gives the type
        self.size = 0  # the number of states
        self.reward_names: list[str] = []
        self.labels: dict[str, list[int]] = {}  # for each label, the states that carry it

        self.action_states: list[int] = []  # for each action, the state that offers it
        self.action_names: list[str] = []
        self.action_rewards: list[list[float]] = []  # one for each reward model, with the state's reward added in

        self.actions: list[int] = []  # for each transition, the action that it belongs to
        self.targets: list[int] = []  # for each transition, the state that it leads to
        self.probabilities: list[float] = []  # for each transition; those of probability 0 are left out

        self._placeholders: dict[str, float] = {}  # numbers that the header names, such as `$0`
        self._stated_counts: dict[str, _StatedCount] = {}  # by the name of their section
        self._state = -1  # the state that is being read
        self._state_rewards = [0.0]
        self._open_action: _OpenAction | None = None

        lines = _meaningful_lines(text)
        self._read_header(lines)
        self._read_model(lines)
        self._check_count("@nr_states", self._state + 1, "states")
        self._check_count("@nr_choices", len(self.action_states), "actions")

    def _read_header(self, lines: Lines) -> None:
        """Read up to and including the line `@model`."""
        section = ""
        number = 1
        for number, line in lines:
            if line == "@model":
                if not self.type or "@nr_states" not in self._stated_counts:
                    raise FormatError(number, "@type and @nr_states must come before @model")
                self.size = self._stated_counts["@nr_states"].value
                return
            if line.startswith("@type:"):
                self.type = line.removeprefix("@type:").strip().upper()
                self.type_line = number
                if self.type not in ("DTMC", "MDP"):
                    raise FormatError(number, f"the model is of type {self.type}; only DTMC and MDP can be solved")
            elif line.startswith("@value_type:"):
                if "interval" in line.lower():
                    raise FormatError(number, "the model has intervals; only plain probabilities can be solved")
            elif line in SECTIONS:
                section = line
            elif line.startswith("@") or not section:
                raise FormatError(number, f"expected a DRN section such as `@type: DTMC`, not {_quote(line)}")
            else:
                self._read_section_line(section, number, line)
        raise FormatError(number, "the file ends before @model: is it a DRN file?")

    def _read_section_line(self, section: str, number: int, line: str) -> None:
        if section == "@parameters":
            raise FormatError(number, f"the model has parameters ({line}); give them values before exporting it")
        if section == "@reward_models":
            self.reward_names += line.split()
        elif section == "@placeholders":
            name, _, value = line.partition(":")
            self._placeholders[name.strip()] = self._read_real(number, value)
        else:
            self._stated_counts[section] = _StatedCount(number, _read_whole(number, line))

    def _check_count(self, section: str, found: int, noun: str) -> None:
        stated = self._stated_counts.get(section)
        if stated is not None and stated.value != found:
            raise FormatError(stated.line, f"{section} is {stated.value}, but the file has {found} {noun}")

    def _read_model(self, lines: Lines) -> None:
        for number, line in lines:
            if line[0].isdigit() or line[0] == "-":
                self._read_transition(number, line)
                continue
            self._close_action()
            if action := ACTION.fullmatch(line):
                self._read_action(number, action)
            elif state := STATE.fullmatch(line):
                self._read_state(number, state)
            else:
                raise FormatError(number, f"expected `state N`, `action N` or `TARGET : P`, not {_quote(line)}")
        self._close_action()

    def _read_state(self, number: int, state: re.Match[str]) -> None:
        self._state += 1
        if _read_whole(number, state["number"]) != self._state:
            raise FormatError(number, f"expected state {self._state}: states must be listed in order")
        self._state_rewards = self._read_rewards(number, state["rewards"])
        for quoted, plain in LABEL.findall(state["labels"]):
            self.labels.setdefault(quoted or plain, []).append(self._state)

    def _read_action(self, number: int, action: re.Match[str]) -> None:
        if self._state < 0:
            raise FormatError(number, "an action must follow a `state` line")
        if self.type == "DTMC" and self.action_states and self.action_states[-1] == self._state:
            raise FormatError(number, f"state {self._state} has a second action, so the type must be MDP")
        self._open_action = _OpenAction(number, len(self.targets))
        self.action_states.append(self._state)
        self.action_names.append(action["name"])
        own_rewards = self._read_rewards(number, action["rewards"])
        self.action_rewards.append([state + own for state, own in zip(self._state_rewards, own_rewards, strict=True)])

    def _read_transition(self, number: int, line: str) -> None:
        before, colon, after = line.partition(":")
        if not colon or self._open_action is None:
            raise FormatError(number, "a transition is written `TARGET : P`, after an `action` line")
        target = _read_whole(number, before.strip())
        probability = self._read_real(number, after)
        if target >= self.size:
            raise FormatError(number, f"state {target} is out of range: they run from 0 to {self.size - 1}")
        if not 0 <= probability <= 1 + SUM_TOLERANCE:
            raise FormatError(number, f"the probability {probability} is not between 0 and 1")
        if probability > 0:
            self.actions.append(len(self.action_states) - 1)
            self.targets.append(target)
            self.probabilities.append(probability)

    def _close_action(self) -> None:
        """Check that the open action's probabilities add up to 1, and divide out what rounding has left over."""
        if self._open_action is None:
            return
        number, first = self._open_action
        self._open_action = None
        total = math.fsum(self.probabilities[first:])
        if abs(total - 1) > SUM_TOLERANCE:
            raise FormatError(number, f"the probabilities out of state {self._state} sum to {total:.12g}, not to 1")
        if total != 1:
            self.probabilities[first:] = [probability / total for probability in self.probabilities[first:]]

    def _read_rewards(self, number: int, text: str | None) -> list[float]:
        """Read what stands between brackets. A file without reward models gets one column of zeros."""
        if not text:
            return [0.0] * max(len(self.reward_names), 1)
        if not self.reward_names and not self.action_states and "," not in text:
            self.reward_names = [""]  # Storm writes the name of an unnamed reward model as an empty line.
        rewards = [self._read_real(number, word) for word in text.split(",")]
        if len(rewards) != len(self.reward_names):
            raise FormatError(number, f"{len(rewards)} rewards, but @reward_models names {len(self.reward_names)}")
        return rewards

    def _read_real(self, number: int, text: str) -> float:
        """Read a finite number, which may be a decimal, a fraction or the name of a placeholder."""
        try:
            if "$" in text:
                value = self._placeholders[text.strip()]
            elif "/" in text:
                value = float(Fraction(text))
            else:
                value = float(text)
        except (ArithmeticError, KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise FormatError(number, f"expected a number such as 0.25 or 1/4, not {_quote(text.strip())}")
        return value


def _meaningful_lines(text: str) -> Lines:
    """Yield the lines that are neither blank nor comments. A byte order mark is dropped."""
    for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
        stripped = line.strip()
        if stripped and not stripped.startswith("//"):
            yield number, stripped


def _read_whole(number: int, text: str) -> int:
    if not text.isdecimal() or len(text) > MOST_DIGITS:
        raise FormatError(number, f"expected a whole number that is not negative, not {_quote(text)}")
    return int(text)


def _quote(text: str) -> str:
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "…"
    return repr(text)
