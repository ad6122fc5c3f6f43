"""Reads a model from the *explicit* files that the model checker PRISM exports. Errors name their file and line.

`model_file.py` explains the terms, and `prism_sections.py` finds the sections. Each section opens with a line of
counts or names:

    transitions   3 4             There are 3 states and 4 transitions. An MDP has its number of actions in between.
                  0 1 0.25 send   From 0 to 1 with probability 0.25. An MDP has the action's index after the source.
                  0 0.25:1 0.75:2 In the *row form*, a line has all the transitions of one action.
    labels        0="init" 1="ok" The labels are numbered,
                  2: 0 1          and state 2 has both.
    states        (tries,sent)    The variables are named,
                  2:(1,true)      and these are their values in state 2.
    state rewards 3 1             There are 3 states, of which one pays:
                  2 0.5           state 2 pays 0.5.

Transition rewards are written like transitions, with rewards in place of probabilities. Zeros are left out.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cfgprob.solver.errors import FormatError
from cfgprob.solver.formats.model_file import ModelFile, Transition
from cfgprob.solver.formats.numbers import quote, read_real, read_whole
from cfgprob.solver.formats.prism_sections import (
    LABELS,
    REWARDS,
    STATE_REWARDS,
    STATES,
    TRANSITIONS,
    PrismError,
    PrismFile,
    Section,
    split_sections,
)

_MOST_UNLISTED_STATES = 1_000_000  # More states without transitions are a damaged count, and would fill the memory.
_LABEL = re.compile(r'\s*(\d+)="([^"]*)"')
_OTHER_MODEL = "Export all of the model's files again, or name the right ones after the first"

Choice = tuple[int, int]  # a state, and the index of one of its actions


def read_prism(files: Sequence[PrismFile], with_rewards: bool) -> ModelFile:
    """Return the model in some files, of which the first has the transitions. Raises `PrismError` for any fault."""
    first, *others = [section for file in files for section in split_sections(file)]
    reader = _Reader()
    with _blaming(first):
        if first.kind != TRANSITIONS:
            raise FormatError(first.line, "this does not hold a model's transitions: give the .tra file first")
        reader.read_transitions(first)
    for section in others:
        with _blaming(section):
            if section.kind == TRANSITIONS:
                raise FormatError(section.line, "these are a second model's transitions: solve one model at a time")
            if section.kind == LABELS:
                reader.read_labels(section)
            elif section.kind == STATES:
                reader.read_variables(section)
            elif section.kind in REWARDS and with_rewards:
                reader.read_rewards(section)
    return reader.model


@contextmanager
def _blaming(section: Section) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise PrismError(section.file.path, error.line, error.message) from None


class _Reader:
    """Builds `model` from sections. The transitions must be read first."""

    def __init__(self) -> None:
        self.model = ModelFile()
        self._outcomes: dict[Choice, list[Transition]] = {}
        self._actions: dict[Choice, int] = {}  # the number of each in `model`
        self._reward_sections: list[
            tuple[Section, int]
        ] = []  # those read so far, each with its reward model's position

    def read_transitions(self, section: Section) -> None:
        model = self.model
        line, text = section.lines[0]
        counts = text.split()
        # Without a heading, only the number of counts tells the type.
        type_name = section.name or {2: "DTMC", 3: "MDP", 4: "POMDP"}.get(len(counts))
        if type_name is None:
            raise FormatError(line, f"expected the numbers of states and transitions, such as `6 9`, not {quote(text)}")
        model.set_type(section.line, type_name)
        model.size = read_whole(line, counts[0])
        self._outcomes, names = self._read_table(section)
        without_actions = model.size - len({state for state, _ in self._outcomes})
        if without_actions > _MOST_UNLISTED_STATES:
            raise FormatError(line, f"{without_actions} states have no transitions: is the first number right?")
        for state in range(model.size):  # PRISM gives a dead end a self-loop, on which its state reward is paid.
            if (state, 0) not in self._outcomes:
                self._outcomes[state, 0] = [Transition(line, str(state), "1")]
        try:
            for choice, outcomes in sorted(self._outcomes.items()):
                self._actions[choice] = len(model.action_states)
                model.add_action(outcomes[0].line, choice[0], names.get(choice, ""), [], outcomes)
        except FormatError as error:
            if not section.name and model.type == "DTMC" and "probabilit" in error.message:
                # Older versions write a CTMC just like a DTMC, but with rates.
                raise FormatError(error.line, f"{error.message}. A CTMC, which has rates, cannot be solved") from None
            raise

    def _read_table(self, section: Section) -> tuple[dict[Choice, list[Transition]], dict[Choice, str]]:
        """Return the entries of each action, and its name. An entry holds a probability or a reward."""
        is_mdp = self.model.type == "MDP"
        entries: dict[Choice, list[Transition]] = defaultdict(list)
        names = {}
        rows: Counter[int] = Counter()  # The row form does not number a state's actions, so they are counted.
        for line, text in section.lines[1:]:
            source, *words = text.split()
            state = self.model.read_state(line, source)
            if not words or ":" in words[0]:
                choice = (state, rows[state] if is_mdp else 0)
                rows[state] += 1
                for probability, _, target in (word.partition(":") for word in words if ":" in word):
                    entries[choice].append(Transition(line, target, probability))
                rest = [word for word in words if ":" not in word]
            else:
                choice = (state, read_whole(line, words.pop(0)) if is_mdp else 0)
                if len(words) < 2:
                    form = "SOURCE ACTION TARGET NUMBER" if is_mdp else "SOURCE TARGET NUMBER"
                    raise FormatError(line, f"expected `{form}`, not {quote(text)}")
                target, probability, *rest = words
                entries[choice].append(Transition(line, target, probability))
            names[choice] = " ".join(rest)
        self._check_counts(section, 3 if is_mdp else 2, sum(map(len, entries.values())))
        for (state, index), listed in entries.items():
            if section.kind == TRANSITIONS and index > 0 and (state, index - 1) not in entries:
                raise FormatError(listed[0].line, f"state {state} has an action {index}, but no action {index - 1}")
        return dict(entries), names

    def _check_counts(self, section: Section, expected: int, entries: int) -> None:
        """Check the line of counts, so that a file which is cut short, or is another model's, gives no wrong value."""
        line, text = section.lines[0]
        counts = text.split()
        if len(counts) != expected or read_whole(line, counts[0]) != self.model.size:
            model = f"this {self.model.type} with {self.model.size} states"
            raise FormatError(line, f"the counts {quote(text)} do not fit {model}. {_OTHER_MODEL}")
        if read_whole(line, counts[-1]) != entries:
            raise FormatError(line, f"{counts[-1]} entries are announced, but there are {entries}: export it again")

    def read_labels(self, section: Section) -> None:
        line, text = section.lines[0]
        if _LABEL.sub("", text):
            raise FormatError(line, f'expected labels such as `0="init" 1="done"`, not {quote(text)}')
        states_by_index = {index: self.model.labels.setdefault(name, []) for index, name in _LABEL.findall(text)}
        for line, text in section.lines[1:]:
            before, _, indices = text.partition(":")
            state = self.model.read_state(line, before.strip())
            for index in indices.split():
                if index not in states_by_index:
                    raise FormatError(line, f"the first line has no label {quote(index)}: export the file again")
                states_by_index[index].append(state)

    def read_variables(self, section: Section) -> None:
        first_line, text = section.lines[0]
        names = text.strip("()").split(",")
        for line, text in section.lines[1:]:
            before, _, after = text.partition(":")
            state = self.model.read_state(line, before.strip())
            values = after.strip("() ").split(",")
            if len(values) != len(names):
                raise FormatError(line, f"{len(values)} values, but the first line names {len(names)} variables")
            for name, value in zip(names, values, strict=True):
                self.model.set_variable(state, name.strip(), value.strip())
        listed = len(section.lines) - 1
        if listed != self.model.size:
            raise FormatError(first_line, f"{listed} states, but the model has {self.model.size}. {_OTHER_MODEL}")

    def read_rewards(self, section: Section) -> None:
        column = self._find_column(section)
        self._reward_sections.append((section, column))
        paid = self._read_state_rewards(section) if section.kind == STATE_REWARDS else self._read_own_rewards(section)
        for choice, reward in paid.items():
            self.model.action_rewards[self._actions[choice]][column] += reward

    def _find_column(self, section: Section) -> int:
        """Return the position of a section's reward model, which is added if it is new."""
        names = self.model.reward_names
        taken = {column for earlier, column in self._reward_sections if earlier.kind == section.kind}
        for earlier, column in self._reward_sections:
            if _belong_together(earlier, section) and column not in taken:
                names[column] = names[column] or section.name
                return column
        names.append(section.name)
        for rewards in self.model.action_rewards:
            rewards.append(0.0)
        return len(names) - 1

    def _read_state_rewards(self, section: Section) -> dict[Choice, float]:
        """Return what each action pays because of its state."""
        rewards = {}
        for line, text in section.lines[1:]:
            state, *rest = text.split()
            rewards[self.model.read_state(line, state)] = read_real(line, " ".join(rest))
        self._check_counts(section, 2, len(rewards))
        return {choice: rewards[choice[0]] for choice in self._actions if choice[0] in rewards}

    def _read_own_rewards(self, section: Section) -> dict[Choice, float]:
        """Return what each action's transitions pay on average."""
        averages = {}
        for choice, entries in self._read_table(section)[0].items():
            # Commands with different names may lead to the same state, so a target may have several transitions.
            probabilities, rewards = _by_target(self._outcomes.get(choice, [])), _by_target(entries)
            terms = []
            for target, paid in rewards.items():
                if len(paid) != len(probabilities[target]):
                    raise _mismatch(entries[0].line, choice[0], target, len(probabilities[target]))
                terms += [probability * reward for probability, reward in zip(probabilities[target], paid, strict=True)]
            averages[choice] = sum(terms) / math.fsum(map(math.fsum, probabilities.values()))
        return averages


def _belong_together(one: Section, other: Section) -> bool:
    """Tell whether some state rewards and some transition rewards may be of the same reward model."""
    if one.name and other.name:
        return one.name == other.name
    if one.has_heading and other.has_heading and one.name != other.name:  # One has a name, and the other has none.
        return False
    return one.file.stem == other.file.stem


def _by_target(entries: list[Transition]) -> dict[int, list[float]]:
    numbers = defaultdict(list)
    for line, target, number in entries:
        numbers[read_whole(line, target)].append(read_real(line, number))
    return numbers


def _mismatch(line: int, state: int, target: int, transitions: int) -> FormatError:
    """Return the error for rewards that cannot be paired off with the transitions between two states."""
    if transitions == 0:
        return FormatError(line, f"there is no such transition from {state} to {target} to reward. {_OTHER_MODEL}")
    cause = f"several commands lead from state {state} to {target}, and the files do not say which has which reward"
    return FormatError(line, f"{cause}. Have Storm export the model as DRN")
