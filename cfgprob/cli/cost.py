"""`cfgprob cost`: the expected cost of a call of each method, which `analysis/costs` works out."""

import click

from cfgprob.analysis.costs.costing import ComputeCosts, EncodeCosts
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, write
from cfgprob.cli.paths import how_to_measure
from cfgprob.reports.costs import write_costs
from cfgprob.reports.json import write_json

SHOWN = 20  # how many methods the text lists without --all: about a screenful


@click.command("cost")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option("text", "json")
@click.option("--discount", type=float, metavar="L", help="Also sum with each statement worth L times the one before.")
@click.option("--all", "everything", is_flag=True, help=f"As text, list every method, not just the costliest {SHOWN}.")
@source_options
def command(options: Options, paths: tuple[str, ...], form: str, discount: float | None, everything: bool) -> None:
    """What a call of each method is expected to cost, and which statements contribute most.

    Costs come from a profile's `cost` entries. In a method that has none, each statement counts one. For a method
    that never returns, this gives the cost per statement in the long run.
    """
    project = options.open(paths)
    if form == "json":
        with options.ask(project, EncodeCosts(discount)) as (encoded, run):
            write(write_json(encoded, run.problems), options.output)
    else:
        with options.ask(project, ComputeCosts(discount)) as (files, _):
            advice = how_to_measure(bool(project.evidence))
            most_methods = None if everything else SHOWN
            write(write_costs(files, discount, most_methods, advice), options.output)
