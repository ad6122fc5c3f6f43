"""The command `cfgprob solve`, which solves a Markov chain or an MDP that Storm or PRISM has exported.

This module checks the options and prints the answer. `cfgprob.analysis.models` reads the files and finds the answer.
"""

from collections.abc import Iterator
from math import isfinite

import click
from msgspec.json import encode

from cfgprob.analysis.models.answers import FROM_A_START, NEEDING_REWARDS, Answer, ModelQuery, answer
from cfgprob.analysis.models.reading import blaming, read_model
from cfgprob.analysis.models.unpacking import read_text
from cfgprob.cli.output import format_option, output_option, tell, write
from cfgprob.frontends.problems import InputError
from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import DecompositionError
from cfgprob.solver.formats.model_file import ModelFile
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
@click.argument("model", metavar="MODEL")
@click.argument("parts", nargs=-1, metavar="[PART]...")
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
@click.option("--rewards", metavar="NAME", help="The reward model, by name or number, if there are several.")
@click.option("--decomposition", metavar="FILE.td", help="Use this one. By default, one is computed.")
@click.option("--all", "everything", is_flag=True, help=f"List every state, even if there are over {MOST_ROWS}.")
@format_option("text", "json")
@output_option
def command(
    model: str,
    parts: tuple[str, ...],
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
    """Solve a Markov chain or an MDP that Storm or PRISM has exported, for one objective.

    MODEL is a .drn, .tra or .pexp file, which may be compressed, or - for standard input. The PARTs of a .tra file are
    its .lab, .sta, .srew and .trew files. By default, those of the same name are read.

    A LABEL is a label of the file, a state's number, a variable's value such as tries=3, or several joined by &.

    Example: cfgprob solve coin.drn --target 'finished & heads' --minimize
    """
    objective = _choose_objective({"hitting": bool(targets), "discounted": discount is not None, **flags})
    if discount is not None and not 0 < discount < 1:
        raise click.BadParameter(f"{discount} is not strictly between 0 and 1", param_hint="--discount")
    if start is not None and objective not in FROM_A_START:
        raise click.UsageError("--start goes with --reach, --visits or --limiting: the others answer for every state")
    query = ModelQuery(objective, targets, discount, start, rewards, minimize)

    given_decomposition = None
    if decomposition:
        with blaming(decomposition):
            given_decomposition = TreeDecomposition.from_td(read_text(decomposition))
    file, found_parts = read_model(model, parts, with_rewards=objective in NEEDING_REWARDS or rewards is not None)
    if found_parts:
        tell("note", f"also read {', '.join(found_parts)}")
    with blaming(model):
        try:
            found = answer(file, query, given_decomposition)
        except DecompositionError as error:  # This is the fault of the .td file, not of the model.
            cause = f"{count_from_one(str(error))} (vertex 1 is state 0)"
            raise InputError(str(decomposition), None, f"is no decomposition of {model}: {cause}") from None

    if form == "json":
        write(_format_json(file, query, found), output)
    else:
        write(_format_table(file, query, found, everything), output)


def _choose_objective(is_asked: dict[str, bool]) -> str:
    """Return the one objective that the options ask for."""
    asked = [name for name, given in is_asked.items() if given]
    if len(asked) != 1:
        raise click.UsageError(
            "give one objective: --target, --discount, --mean-payoff, --total-reward, --reach, --visits or --limiting"
        )
    return asked[0].replace("_", "-")  # click passes --mean-payoff as mean_payoff.


def _format_json(file: ModelFile, query: ModelQuery, found: Answer) -> list[bytes]:
    # JSON has no numbers for infinity and NaN, so they are written as strings.
    values = [value if isfinite(value) else str(value) for value in found.values.tolist()]
    fields = {"version": 1, "objective": query.objective, "initial": file.labels.get("init", []), "values": values}
    if found.start is not None:
        fields["start"] = found.start
    if found.actions is not None:
        fields |= {"minimize": query.minimize, "strategy": found.actions, "iterations": found.iterations}
    return [encode(fields), b"\n"]


def _format_table(file: ModelFile, query: ModelQuery, found: Answer, everything: bool) -> Iterator[str]:
    """Yield a heading, and then a line for each state that is shown."""
    yield click.style(printable(_format_heading(file, query, found)), bold=True) + "\n"
    shown = _choose_states(file, found, everything)
    values = [f"{found.values[state] + 0:.12g}" for state in shown]  # Adding 0 turns -0.0 into 0.0.
    columns = [["state", *map(str, shown)], ["value", *values]]
    if found.action_names is not None:
        columns.append(["action", *(found.action_names[state] for state in shown)])
    columns.append(["labels", *_list_labels(file, shown)])
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        yield printable("  ".join(cells).rstrip()) + "\n"
    if len(shown) < file.size:
        yield f"and {plural(file.size - len(shown), 'more state')}: --all lists them\n"


def _format_heading(file: ModelFile, query: ModelQuery, found: Answer) -> str:
    title = TITLES[query.objective].format(
        targets=" or ".join(query.targets), discount=query.discount, start=found.start
    )
    if file.type == "MDP":
        title = f"least {title}" if query.minimize else f"greatest {title}"
    return f"{file.type} with {plural(file.size, 'state')}: {title}"


def _choose_states(file: ModelFile, found: Answer, everything: bool) -> list[int]:
    """Return the states to list: all of them, or those of most interest if the model is large."""
    all_states = list(range(file.size))
    if everything or file.size <= MOST_ROWS:
        return all_states
    if found.start is None:  # Each value is that of starting at its state, so the initial states matter most.
        return (file.labels.get("init") or all_states)[:MOST_ROWS]
    largest_first: list[int] = (-found.values).argsort(kind="stable")[:MOST_ROWS].tolist()
    return largest_first


def _list_labels(file: ModelFile, shown: list[int]) -> list[str]:
    """Return the labels of each state that is shown, joined by spaces."""
    labels: dict[int, list[str]] = {state: [] for state in shown}
    for name, states in file.labels.items():
        for state in states:
            if state in labels:
                labels[state].append(name)
    return [" ".join(labels[state]) for state in shown]
