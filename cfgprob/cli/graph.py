"""`cfgprob graph`: writes the graph of one method for another program to draw or to solve."""

import click

from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, warn, write
from cfgprob.engine.locations import find_method, read_location
from cfgprob.engine.pipeline import solve_single
from cfgprob.reports.dot import write_dot
from cfgprob.reports.models import write_chain, write_decomposition


@click.command("graph")
@click.argument("file_and_line", metavar="FILE:LINE")
@format_option("dot", "drn", "td")
@source_options
def command(options: Options, file_and_line: str, form: str) -> None:
    """The graph of the method around a line, with a probability on each edge.

    To see it: cfgprob graph Cart.java:42 | dot -Tsvg > cart.svg

    drn is its Markov chain, for Storm or `cfgprob solve`; td is its tree decomposition, in PACE's format.
    """
    location = read_location(file_and_line)
    file = solve_single(options.open([location.path]))
    method = find_method(file, location)
    if form == "dot":
        write(write_dot(method), options.output)
    elif form == "drn":
        write([write_chain(method)], options.output)
    else:
        write([write_decomposition(method)], options.output)
    warn(file.problems, options.strict)
