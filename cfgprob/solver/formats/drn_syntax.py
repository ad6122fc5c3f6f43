"""Reads Storm's DRN text into states, their actions, and the transitions of those."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction

from cfgprob.solver.errors import FormatError

SUM_TOLERANCE = 2e-6  # files are often written with six digits
LISTS = ("@parameters", "@reward_models", "@nr_states", "@nr_choices", "@placeholders")
STATE = re.compile(r"state\s+(\S+)\s*(?:\[([^\]]*)\])?(.*)")
ACTION = re.compile(r"action\s+([^\s\[]+)\s*(?:\[([^\]]*)\])?")
LABEL = re.compile(r'"([^"]*)"|(\S+)')


class Drn:
    """Actions are numbered through the whole file. An action's rewards include its state's."""

    def __init__(self, text: str) -> None:
        self.type, self.type_line, self.size = "", 1, 0
        self.reward_names: list[str] = []
        self.labels: dict[str, list[int]] = {}
        self.owners: list[int] = []  # per action: its state
        self.names: list[str] = []  # per action
        self.rewards: list[list[float]] = []  # per action, per reward model
        self.actions: list[int] = []  # per transition
        self.targets: list[int] = []
        self.probabilities: list[float] = []
        self._placeholders: dict[str, float] = {}
        self._state, self._state_rewards = -1, [0.0]
        self._open: tuple[int, int] | None = None  # the line and the first transition of the action being read
        numbered = enumerate(map(str.strip, text.removeprefix("\ufeff").splitlines()), 1)
        lines = ((number, line) for number, line in numbered if line and not line.startswith("//"))
        stated = self._read_header(lines)
        self._read_model(lines)
        for key, found, noun in (
            ("@nr_states", self._state + 1, "states"),
            ("@nr_choices", len(self.owners), "actions"),
        ):
            if key in stated and stated[key][1] != found:
                raise FormatError(stated[key][0], f"{key} is {stated[key][1]}, but the file has {found} {noun}")

    def _read_header(self, lines: Iterator[tuple[int, str]]) -> dict[str, tuple[int, int]]:
        """Returns the counts that it states, each with its line."""
        section, number, stated = "", 1, dict[str, tuple[int, int]]()
        for number, line in lines:
            if line == "@model":
                if not self.type or "@nr_states" not in stated:
                    raise FormatError(number, "@type and @nr_states must come before @model")
                self.size = stated["@nr_states"][1]
                return stated
            if line.startswith("@type:"):
                self.type, self.type_line = line.removeprefix("@type:").strip().upper(), number
                if self.type not in ("DTMC", "MDP"):
                    raise FormatError(number, f"the model is of type {self.type}; only DTMC and MDP can be solved")
            elif line.startswith("@value_type:"):
                if "interval" in line.lower():
                    raise FormatError(number, "the model has intervals; only plain probabilities can be solved")
            elif line in LISTS:
                section = line
            elif line.startswith("@") or not section:
                raise FormatError(number, f"expected a DRN section such as `@type: DTMC`, not {_quote(line)}")
            elif section == "@parameters":
                raise FormatError(number, f"the model has parameters ({line}); give them values before exporting it")
            elif section == "@reward_models":
                self.reward_names += line.split()
            elif section == "@placeholders":
                name, _, value = line.partition(":")
                self._placeholders[name.strip()] = self._real(number, value)
            else:
                stated[section] = number, _whole(number, line)
        raise FormatError(number, "the file ends before @model: is it a DRN file?")

    def _read_model(self, lines: Iterator[tuple[int, str]]) -> None:
        for number, line in lines:
            if line[0].isdigit() or line[0] == "-":
                self._read_transition(number, line)
                continue
            self._close_action()
            if action := ACTION.fullmatch(line):
                self._read_action(number, action[1], action[2])
            elif state := STATE.fullmatch(line):
                if _whole(number, state[1]) != self._state + 1:
                    raise FormatError(number, f"expected state {self._state + 1}: states must be listed in order")
                self._state, self._state_rewards = self._state + 1, self._read_rewards(number, state[2])
                for quoted, plain in LABEL.findall(state[3]):
                    self.labels.setdefault(quoted or plain, []).append(self._state)
            else:
                raise FormatError(number, f"expected `state N`, `action N` or `TARGET : P`, not {_quote(line)}")
        self._close_action()

    def _read_action(self, number: int, name: str, rewards: str | None) -> None:
        if self._state < 0:
            raise FormatError(number, "an action must follow a `state` line")
        if self.type == "DTMC" and self.owners[-1:] == [self._state]:
            raise FormatError(number, f"state {self._state} has a second action, so the type must be MDP")
        self._open = number, len(self.targets)
        self.owners.append(self._state)
        self.names.append(name)
        self.rewards.append(
            [a + b for a, b in zip(self._state_rewards, self._read_rewards(number, rewards), strict=True)]
        )

    def _read_transition(self, number: int, line: str) -> None:
        head, colon, tail = line.partition(":")
        if not colon or not self._open:
            raise FormatError(number, "a transition is written `TARGET : P`, after an `action` line")
        target, probability = _whole(number, head.strip()), self._real(number, tail)
        if target >= self.size:
            raise FormatError(number, f"state {target} is out of range: they run from 0 to {self.size - 1}")
        if not 0 <= probability <= 1 + SUM_TOLERANCE:
            raise FormatError(number, f"the probability {probability} is not between 0 and 1")
        if probability:
            self.actions.append(len(self.owners) - 1)
            self.targets.append(target)
            self.probabilities.append(probability)

    def _close_action(self) -> None:
        if self._open:
            (number, first), self._open = self._open, None
            total = math.fsum(self.probabilities[first:])
            if abs(total - 1) > SUM_TOLERANCE:
                raise FormatError(number, f"the probabilities out of state {self._state} sum to {total:.12g}, not to 1")
            if total != 1:
                self.probabilities[first:] = [probability / total for probability in self.probabilities[first:]]

    def _read_rewards(self, number: int, text: str | None) -> list[float]:
        if text and not self.reward_names and not self.owners and "," not in text:
            self.reward_names = [""]  # Storm writes the name of an unnamed reward model as an empty line
        count = max(len(self.reward_names), 1)
        rewards = [self._real(number, word) for word in text.split(",")] if text else [0.0] * count
        if text and len(rewards) != len(self.reward_names):
            raise FormatError(number, f"{len(rewards)} rewards, but @reward_models names {len(self.reward_names)}")
        return rewards

    def _real(self, number: int, text: str) -> float:
        try:
            value = self._placeholders[text.strip()] if "$" in text else float(Fraction(text) if "/" in text else text)
        except (ArithmeticError, KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise FormatError(number, f"expected a number such as 0.25 or 1/4, not {_quote(text.strip())}")
        return value


def _whole(number: int, text: str) -> int:
    if not text.isdecimal() or len(text) > 18:
        raise FormatError(number, f"expected a whole number that is not negative, not {_quote(text)}")
    return int(text)


def _quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "…")
