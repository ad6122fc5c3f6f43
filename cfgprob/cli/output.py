"""How all commands write: results go to standard output or a file, and everything else to standard error."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import click
from click.core import ParameterSource

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.saving import save
from cfgprob.reports.alike import group_alike, say_rest
from cfgprob.reports.logs import LogCommand, disarm
from cfgprob.wording import plural, printable

MOST_WARNINGS = 30  # More would push the result off the screen.
_MOST_BYTES_IN_MEMORY = 32 << 20  # A longer result waits in a temporary file until it is complete.
_LEAST_BYTES_FOR_BAR = 1_000_000  # Less source is analysed before a progress bar could be read.
_BROKEN_PIPE_STATUS = 141  # what a shell shows for a program that SIGPIPE has ended
_USUAL_TERMINAL_SIZE = (120, 24)  # columns and lines, for output that goes to no terminal
_ALL_WARNINGS = "cfgprob.all_warnings"  # the key under which click keeps that option for `warn`
_LABEL_COLOURS = {"error": "red", "warning": "yellow"}

# The endings of a file's name that suggest each format. The first that fits counts, so SARIF comes before JSON.
_ENDINGS = {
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
all_warnings_option = click.option(
    "--all-warnings",
    is_flag=True,
    expose_value=False,
    callback=lambda context, _, given: context.meta.update({_ALL_WARNINGS: given}),
    help="Show every warning, even many of one kind.",
)


def wants_all_warnings() -> bool:
    context = click.get_current_context(silent=True)
    return bool(context and context.meta.get(_ALL_WARNINGS))


def format_option(*formats: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Return the --format option. Its default is the format that the name after -o suggests, or else the first."""

    def choose(context: click.Context, _: click.Parameter, form: str) -> str:
        is_given = context.get_parameter_source("form") is not ParameterSource.DEFAULT
        output = context.params.get("output")  # -o is eager, which makes click read it before this option.
        if is_given or not isinstance(output, str):
            return form
        for suggested, endings in _ENDINGS.items():
            if suggested in formats and output.lower().endswith(endings):
                return suggested
        return form

    hint = f"By default, what the name after -o suggests, or {formats[0]}."
    return click.option("--format", "form", type=click.Choice(formats), default=formats[0], callback=choose, help=hint)


def write(chunks: Iterable[str | bytes], path: str | None) -> None:
    """Write a result to a file, or to standard output if the path is None or "-".

    Chunks of text may have colour codes, which are kept only for a terminal. Chunks of bytes are UTF-8.
    Nothing appears unless all the chunks could be made, so a failure never leaves half a result.
    """
    if path and path != "-":
        save(path, (_encode(chunk, keep_colour=False) for chunk in chunks))
        return
    from tempfile import SpooledTemporaryFile

    is_terminal = sys.stdout.isatty()
    keep_colour = _wants_colour(is_terminal)
    with SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY) as whole:
        for chunk in chunks:
            encoded = _encode(chunk, keep_colour)
            whole.write(encoded if isinstance(chunk, LogCommand) else disarm(encoded))
        whole.seek(0)
        if is_terminal:  # click knows the console's encoding, and how it shows colour.
            click.echo(whole.read().decode(), nl=False, color=keep_colour)
        else:
            _copy_to_standard_output(whole)


def _wants_colour(is_terminal: bool) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    return is_terminal or bool(os.environ.get("FORCE_COLOR"))


def _encode(chunk: str | bytes, keep_colour: bool) -> bytes:
    if not isinstance(chunk, str):
        return chunk
    text = chunk if keep_colour else click.unstyle(chunk)
    return text.encode()


def _copy_to_standard_output(result: IO[bytes]) -> None:
    from shutil import copyfileobj

    try:
        copyfileobj(result, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python flushes standard output once more as it ends, which must not fail a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # The reader has all that it wants, as `head` does.
            raise click.exceptions.Exit(_BROKEN_PIPE_STATUS) from None
        raise InputError("standard output", None, f"cannot be written: {error.strerror}. Make room") from None


def terminal_width() -> int:
    from shutil import get_terminal_size

    return get_terminal_size(_USUAL_TERMINAL_SIZE).columns


def tell(label: str, message: str) -> None:
    """Write one line to standard error. `label` is "error", "warning" or "note"."""
    styled_label = click.style(label + ":", fg=_LABEL_COLOURS.get(label), bold=True)
    colour = False if os.environ.get("NO_COLOR") else None  # With None, click keeps colour only for a terminal.
    click.echo(f"{styled_label} {_as_text(message)}", err=True, color=colour)


def tell_misuse(error: click.ClickException) -> None:
    """Write click's message about a wrong call to standard error. It may quote the name of a file."""
    message = io.StringIO()
    error.show(message)
    for line in message.getvalue().splitlines():
        click.echo(_as_text(line), err=True)


def _as_text(line: str) -> str:
    """Return a line that can steer neither a terminal nor a CI service."""
    return disarm(printable(line).encode()).decode()


def warn(problems: Sequence[Problem], strict: bool) -> None:
    """Show problems as warnings. If `strict`, they are errors instead, and any one ends the command with status 2.

    Many of one kind are shown as one line, unless the user has asked for all.
    """
    label = "error" if strict else "warning"
    if wants_all_warnings():
        for problem in problems:
            tell(label, str(problem))
    else:
        groups = group_alike(problems)
        for group in groups[:MOST_WARNINGS]:
            tell(label, str(group[0]) + say_rest(group))
        if unshown := sum(map(len, groups[MOST_WARNINGS:])):
            tell("note", f"{plural(unshown, 'more problem')}: --all-warnings lists all")
    if strict and problems:
        raise click.exceptions.Exit(2)


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int], object]]:
    """Show a bar for work on `total` bytes, if that will take a while and standard error is a terminal.

    The `with` block gets a function to call with the size of each piece of work that it has finished.
    """
    if total < _LEAST_BYTES_FOR_BAR or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # No thread redraws the bar, because forking the worker processes is unsafe while another thread runs.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task("Analysing", total=total)
        yield lambda done: bar.update(task, advance=done, refresh=True)
