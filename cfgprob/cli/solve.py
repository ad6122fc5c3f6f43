"""The command `cfgprob solve`, which solves a Markov chain or an MDP in a DRN file.

This module checks the options, reads the files and prints the answer. `cfgprob.analysis.models` finds the answer.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from math import isfinite
from pathlib import Path

import click
from msgspec.json import encode

from cfgprob.analysis.models import FROM_A_START, Answer, Question, answer
from cfgprob.cli.output import format_option, output_option, write
from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError
from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import DecompositionError, FormatError, SolverError
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.formats.td import count_from_one
from cfgprob.wording import plural, printable

MOST_ROWS = 40  # Without --all, the table lists no more states than fit on a screen.
TITLES = {  # The table's heading for each objective.
    "hitting": "probability of meeting {targets}",
    "discounted": "expected sum of rewards at discount {discount}",
    "mean-payoff": "mean payoff",
    "total-reward": "expected total reward",
    "reach": "probability of meeting each state from state {start}",
    "visits": "expected visits from state {start}",
    "limiting": "limiting distribution from state {start}",
}


@click.command("solve")
@click.argument("model", metavar="MODEL.drn")
@click.option(
    "--target", "targets", multiple=True, metavar="LABEL", help="The chance of meeting these states. May repeat."
)
@click.option("--discount", type=float, metavar="L", help="The discounted sum of rewards, with 0 < L < 1.")
@click.option("--mean-payoff", is_flag=True, help="The reward per step in the long run.")
@click.option("--total-reward", is_flag=True, help="The sum of all rewards. Chains only.")
@click.option("--reach", is_flag=True, help="The chance of meeting each state from the start. Chains only.")
@click.option("--visits", is_flag=True, help="The visits to each state from the start. Chains only.")
@click.option("--limiting", is_flag=True, help="The share of the long run spent in each state. Chains only.")
@click.option("--minimize", is_flag=True, help="In an MDP, the least value rather than the greatest.")
@click.option("--start", metavar="LABEL", help="For --reach, --visits and --limiting. By default, init.")
@click.option("--rewards", metavar="NAME", help="The reward model, if there are several.")
@click.option("--decomposition", metavar="FILE.td", help="Use this one. By default, one is computed.")
@click.option("--all", "everything", is_flag=True, help=f"List every state, even if there are over {MOST_ROWS}.")
@format_option("text", "json")
@output_option
def command(
    model: str,
    targets: tuple[str, ...],
    discount: float | None,
    minimize: bool,
    start: str | None,
    rewards: str | None,
    decomposition: str | None,
    everything: bool,
    form: str,
    output: str | None,
    **flags: bool,
) -> None:
    """Solve a Markov chain or an MDP in Storm's DRN format, for one objective. MODEL.drn may be - for standard input.

    A LABEL is a label of the file, a state's number, or labels joined by &.

    Example: cfgprob solve coin.drn --target 'finished & heads' --minimize
    """
    objective = _choose_objective({"hitting": bool(targets), "discounted": discount is not None, **flags})
    if discount is not None and not 0 < discount < 1:
        raise click.BadParameter(f"{discount} is not strictly between 0 and 1", param_hint="--discount")
    if start is not None and objective not in FROM_A_START:
        raise click.UsageError("--start goes with --reach, --visits or --limiting: the others answer for every state")
    question = Question(objective, targets, discount, start, rewards, minimize)

    given_decomposition = None
    if decomposition:
        with _reading(decomposition) as text:
            given_decomposition = TreeDecomposition.from_td(text)
    with _reading(model) as text:
        drn = Drn(text)
        try:
            found = answer(drn, question, given_decomposition)
        except DecompositionError as error:  # This is the fault of the .td file, not of the model.
            cause = f"{count_from_one(str(error))} (vertex 1 is state 0)"
            raise InputError(str(decomposition), None, f"is no decomposition of {model}: {cause}") from None

    if form == "json":
        write(_format_json(drn, question, found), output)
    else:
        write(_format_table(drn, question, found, everything), output)


def _choose_objective(is_asked: dict[str, bool]) -> str:
    """Return the one objective that the options ask for."""
    asked = [name for name, given in is_asked.items() if given]
    if len(asked) != 1:
        raise click.UsageError(
            "give one objective: --target, --discount, --mean-payoff, --total-reward, --reach, --visits or --limiting"
        )
    return asked[0].replace("_", "-")  # click passes --mean-payoff as mean_payoff.


@contextmanager
def _reading(path: str) -> Iterator[str]:
    """Give the block the file's text, and report whatever the solver objects to there as a fault of that file."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    try:
        yield decode(data, path)
    except FormatError as error:
        raise InputError(path, error.line, error.message) from None
    except SolverError as error:
        raise InputError(path, None, str(error)) from None


def _format_json(drn: Drn, question: Question, found: Answer) -> list[bytes]:
    # JSON has no numbers for infinity and NaN, so they are written as strings.
    values = [value if isfinite(value) else str(value) for value in found.values.tolist()]
    fields = {"version": 1, "objective": question.objective, "initial": drn.labels.get("init", []), "values": values}
    if found.start is not None:
        fields["start"] = found.start
    if found.actions is not None:
        fields |= {"minimize": question.minimize, "strategy": found.actions, "iterations": found.iterations}
    return [encode(fields), b"\n"]


def _format_table(drn: Drn, question: Question, found: Answer, everything: bool) -> Iterator[str]:
    """Yield a heading, and then a line for each state that is shown."""
    yield click.style(printable(_format_heading(drn, question, found)), bold=True) + "\n"
    shown = _choose_states(drn, found, everything)
    values = [f"{found.values[state] + 0:.12g}" for state in shown]  # Adding 0 turns -0.0 into 0.0.
    columns = [["state", *map(str, shown)], ["value", *values]]
    if found.action_names is not None:
        columns.append(["action", *(found.action_names[state] for state in shown)])
    columns.append(["labels", *_list_labels(drn, shown)])
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        yield printable("  ".join(cells).rstrip()) + "\n"
    if len(shown) < drn.size:
        yield f"and {plural(drn.size - len(shown), 'more state')}: --all lists them\n"


def _format_heading(drn: Drn, question: Question, found: Answer) -> str:
    title = TITLES[question.objective].format(
        targets=" or ".join(question.targets), discount=question.discount, start=found.start
    )
    if drn.type == "MDP":
        title = f"least {title}" if question.minimize else f"greatest {title}"
    return f"{drn.type} with {plural(drn.size, 'state')}: {title}"


def _choose_states(drn: Drn, found: Answer, everything: bool) -> list[int]:
    """Return the states to list: all of them, or those of most interest if the model is large."""
    all_states = list(range(drn.size))
    if everything or drn.size <= MOST_ROWS:
        return all_states
    if found.start is None:  # Each value is that of starting at its state, so the initial states matter most.
        return drn.labels.get("init", all_states)[:MOST_ROWS]
    largest_first: list[int] = (-found.values).argsort(kind="stable")[:MOST_ROWS].tolist()
    return largest_first


def _list_labels(drn: Drn, shown: list[int]) -> list[str]:
    """Return the labels of each state that is shown, joined by spaces."""
    labels: dict[int, list[str]] = {state: [] for state in shown}
    for name, states in drn.labels.items():
        for state in states:
            if state in labels:
                labels[state].append(name)
    return [" ".join(labels[state]) for state in shown]
