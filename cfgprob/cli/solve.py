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
from cfgprob.solver.errors import DecompositionError, FormatError, SolverError
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.formats.td import count_from_one, read_td
from cfgprob.wording import plural, printable

MOST_ROWS = 40
TITLES = {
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
    asked = {"hitting": bool(targets), "discounted": discount is not None, **flags}
    objectives = [name.replace("_", "-") for name, given in asked.items() if given]
    if len(objectives) != 1:
        raise click.UsageError(
            "give one objective: --target, --discount, --mean-payoff, --total-reward, --reach, --visits or --limiting"
        )
    if discount is not None and not 0 < discount < 1:
        raise click.BadParameter(f"{discount} is not strictly between 0 and 1", param_hint="--discount")
    if start is not None and objectives[0] not in FROM_A_START:
        raise click.UsageError("--start goes with --reach, --visits or --limiting: the others answer for every state")
    question, given = Question(objectives[0], targets, discount, start, rewards, minimize), None
    if decomposition:
        with _reading(decomposition) as text:
            given = read_td(text)
    with _reading(model) as text:
        drn = Drn(text)
        try:
            found = answer(drn, question, given)
        except DecompositionError as error:
            cause = f"{count_from_one(str(error))} (vertex 1 is state 0)"
            raise InputError(str(decomposition), None, f"is no decomposition of {model}: {cause}") from None
    write(_json(drn, question, found) if form == "json" else _table(drn, question, found, everything), output)


@contextmanager
def _reading(path: str) -> Iterator[str]:
    """The file's text. What the solver objects to meanwhile is blamed on the file."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    try:
        yield decode(data, path)
    except FormatError as error:
        raise InputError(path, error.line, error.message) from None
    except SolverError as error:
        raise InputError(path, None, str(error)) from None


def _json(drn: Drn, question: Question, found: Answer) -> list[bytes]:
    values = [value if isfinite(value) else str(value) for value in found.values.tolist()]
    fields = {"version": 1, "objective": question.objective, "initial": drn.labels.get("init", []), "values": values}
    if found.start is not None:
        fields["start"] = found.start
    if found.actions is not None:
        fields |= {"minimize": question.minimize, "strategy": found.actions, "iterations": found.iterations}
    return [encode(fields), b"\n"]


def _table(drn: Drn, question: Question, found: Answer, everything: bool) -> Iterator[str]:
    title = TITLES[question.objective].format(
        targets=" or ".join(question.targets), discount=question.discount, start=found.start
    )
    sense = "" if found.actions is None else "least " if question.minimize else "greatest "
    yield click.style(printable(f"{drn.type} with {plural(drn.size, 'state')}: {sense}{title}"), bold=True) + "\n"
    shown = list(range(drn.size))
    if not everything and drn.size > MOST_ROWS:
        if found.start is None:
            shown = drn.labels.get("init", shown)[:MOST_ROWS]
        else:
            shown = (-found.values).argsort(kind="stable")[:MOST_ROWS].tolist()
    labels: dict[int, list[str]] = {state: [] for state in shown}
    for name, states in drn.labels.items():
        for state in filter(labels.__contains__, states):
            labels[state].append(name)
    columns = [["state", *map(str, shown)], ["value", *(f"{found.values[state] + 0:.12g}" for state in shown)]]
    if found.action_names is not None:
        columns.append(["action", *(found.action_names[state] for state in shown)])
    columns.append(["labels", *(" ".join(labels[state]) for state in shown)])
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield printable("  ".join(map(str.ljust, row, widths)).rstrip()) + "\n"
    if len(shown) < drn.size:
        yield f"and {plural(drn.size - len(shown), 'more state')}: --all lists them\n"
