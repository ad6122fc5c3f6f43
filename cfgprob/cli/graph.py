import click

from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, warn, write
from cfgprob.engine.locations import find_method, read_location
from cfgprob.engine.pipeline import solve_single
from cfgprob.reports.dot import write_dot
from cfgprob.reports.models import write_chain, write_decomposition


@click.command("graph")
@click.argument("place", metavar="FILE:LINE")
@format_option("dot", "drn", "td")
@source_options
def command(options: Options, place: str, form: str) -> None:
    """The graph of the method around a line, with a probability on each edge.

    To see it: cfgprob graph Cart.java:42 | dot -Tsvg > cart.svg

    drn is its Markov chain, for Storm or `cfgprob solve`; td is its tree decomposition, in PACE's format.
    """
    where = read_location(place)
    file = solve_single(options.open([where.path]))
    method = find_method(file, where)
    writer = write_chain if form == "drn" else write_decomposition
    write(write_dot(method) if form == "dot" else [writer(method)], options.output)
    warn(file.problems, options.strict)
