import os

import click

from cfgprob.analysis.pipeline import SolvedFile
from cfgprob.analysis.running import Question
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import write
from frontends.problems import InputError
from profiles.starter import HEADER, write_starter


@click.group("profile")
def command() -> None:
    """Start, import, merge and check profiles."""


class _Start(Question[dict[str, str]]):
    def answer(self, files: list[SolvedFile]) -> list[dict[str, str]]:
        return [write_starter(file.flows) for file in files]


@command.command("init")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@click.option("--force", is_flag=True, help="Replace the output file if it exists.")
@source_options
def init(options: Options, paths: tuple[str, ...], force: bool) -> None:
    """Write a profile to fill in, with every branch under these paths."""
    if options.output and os.path.isfile(options.output) and not force:
        raise InputError(options.output, None, "exists already: choose another name, or add --force to replace it")
    with options.ask(options.open(paths, profiled=False), _Start()) as (files, _):
        methods = {name: text for file in files for name, text in file.items()}
        write([HEADER, *methods.values()], options.output)
