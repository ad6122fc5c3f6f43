import click

from cfgprob.analysis.pipeline import solve_single
from cfgprob.analysis.places import find_method, read_place
from cfgprob.cli.options import Options, format_option, source_options
from cfgprob.cli.output import warn, write
from cfgprob.reports.dot import write_dot


@click.command("graph")
@click.argument("place", metavar="FILE:LINE")
@format_option("dot")
@source_options
def command(options: Options, place: str, form: str) -> None:
    """The graph of the method around a line, with a probability on each edge.

    To see it: cfgprob graph Cart.java:42 | dot -Tsvg > cart.svg
    """
    where = read_place(place)
    file = solve_single(options.open([where.path]))
    write(write_dot(find_method(file, where)), options.output)
    warn(file.problems, options.strict)
