import click
from msgspec import to_builtins
from msgspec.json import encode

from cfgprob.analysis.describing import describe_method
from cfgprob.analysis.pipeline import solve_single
from cfgprob.analysis.places import find_statement, read_place
from cfgprob.cli.options import Options, format_option, source_options
from cfgprob.cli.output import warn, write
from cfgprob.reports.wording import amount, printable, reach_of


@click.command("reach")
@click.argument("place", metavar="FILE:LINE")
@format_option("text", "json")
@source_options
def command(options: Options, place: str, form: str) -> None:
    """How likely one statement is to run. Add :COLUMN to choose among several on a line."""
    where = read_place(place)
    file = solve_single(options.open([where.path]))
    method, statement = find_statement(file, where)
    result = describe_method(method).statements[method.flow.statements.index(statement)]
    path = file.flows.source.path
    if form == "json":
        write([encode({"path": path, "method": method.flow.id, **to_builtins(result)}), b"\n"], options.output)
    else:
        numbers = f"reach {reach_of(result)}, visits {amount(result.visits)}, basis {result.basis}"
        write([printable(f"{path}:{result.line}: {numbers}, per call of {method.flow.id}"), "\n"], options.output)
    warn(file.problems, options.strict)
