"""Where things go: results to standard output or a file, all else to standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click
from click.core import ParameterSource

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.saving import save
from cfgprob.wording import plural, printable

MOST_WARNINGS = 30
_ENDINGS = {  # the first that fits, among a command's formats
    "sarif": (".sarif", ".sarif.json"),
    "json": (".json",),
    "markdown": (".md",),
    "html": (".html",),
    "dot": (".dot", ".gv"),
    "drn": (".drn",),
    "td": (".td",),
}
output_option = click.option(
    "-o", "--output", metavar="FILE", is_eager=True, help="Write here instead of standard output."
)


def format_option(*formats: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """The default is the one that the output file's name suggests, or else the first."""

    def choose(context: click.Context, _: click.Parameter, form: str) -> str:
        if context.get_parameter_source("form") is not ParameterSource.DEFAULT:
            return form
        name = output.lower() if isinstance(output := context.params.get("output"), str) else ""
        return next((each for each, endings in _ENDINGS.items() if each in formats and name.endswith(endings)), form)

    hint = f"By default, what the name after -o suggests, or {formats[0]}."
    return click.option("--format", "form", type=click.Choice(formats), default=formats[0], callback=choose, help=hint)


def write(chunks: Iterable[str | bytes], path: str | None) -> None:
    """Text may have colour codes: they stay only on a terminal. Nothing appears unless all of it could be made."""
    if path and path != "-":
        save(path, (click.unstyle(chunk).encode() if isinstance(chunk, str) else chunk for chunk in chunks))
        return
    from shutil import copyfileobj
    from tempfile import SpooledTemporaryFile

    terminal = sys.stdout.isatty()
    colour = not os.environ.get("NO_COLOR") and (terminal or bool(os.environ.get("FORCE_COLOR")))
    with SpooledTemporaryFile(32 << 20) as whole:
        for chunk in chunks:
            whole.write(chunk if isinstance(chunk, bytes) else (chunk if colour else click.unstyle(chunk)).encode())
        whole.seek(0)
        if terminal:  # through click, which knows the console's encoding and its way with colour
            click.echo(whole.read().decode(), nl=False, color=colour)
            return
        try:
            copyfileobj(whole, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it ends
            if isinstance(error, BrokenPipeError):  # the reader has all that it wants, as `head` does
                raise click.exceptions.Exit(141) from None
            raise InputError("standard output", None, f"cannot be written: {error.strerror}. Make room") from None


def terminal_width() -> int:
    from shutil import get_terminal_size

    return get_terminal_size((120, 24)).columns


def tell(label: str, message: str) -> None:
    """One line on standard error. `label` is error, warning or note."""
    colour = {"error": "red", "warning": "yellow"}.get(label)
    line = f"{click.style(label + ':', fg=colour, bold=True)} {printable(message)}"
    click.echo(line, err=True, color=False if os.environ.get("NO_COLOR") else None)


def warn(problems: Sequence[Problem], strict: bool) -> None:
    """Under --strict, any problem ends the command with status 2."""
    for problem in problems[:MOST_WARNINGS]:
        tell("error" if strict else "warning", str(problem))
    if len(problems) > MOST_WARNINGS:
        tell("note", f"{plural(len(problems) - MOST_WARNINGS, 'more problem')}: `analyze --format json` lists all")
    if strict and problems:
        raise click.exceptions.Exit(2)


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int], object]]:
    """On a terminal, for work that will take a while: `total` is its size in bytes."""
    if total < 1_000_000 or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # No thread redraws it, as worker processes may be forked.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task("Analysing", total=total)
        yield lambda done: bar.update(task, advance=done, refresh=True)
