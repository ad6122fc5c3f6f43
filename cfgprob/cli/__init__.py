"""The command line. It reads arguments, calls an analysis and hands the result to a report; it works nothing out.

Each command in `COMMANDS` is the module or package of that name, which has a click `command`. It is imported only when
the command is run, so that `cfgprob --help` starts quickly. Imports inside functions are there for the same reason.
The docstring of a command's function is the text of its --help. The other modules are:

    merge      `cfgprob profile merge`.
    report     `cfgprob analyze --format html`.
    options    The options of every command that reads sources, and running a question over those sources.
    questions  The options --assume, --bounds and --confidence.
    findings   The formats that `check` and `diff` share.
    modules    `cfgprob check` in a build of many modules.
    paths      What the paths that people type, or leave out, mean.
    output     Writing results, warnings and the progress bar.
"""

import gc
import os
import signal
import sys
from importlib import import_module

import click

from cfgprob.frontends.problems import InputError

_UNUSABLE = 2  # the exit status if the call or the input cannot be used
_KILLED = 128  # By the shell's convention, a program that a signal ends has this status plus the signal's number.

# Each command's line in `cfgprob --help`. It is kept here so that listing the commands imports none of them.
COMMANDS = {
    "init": "Write a cfgprob.yaml for this Maven or Gradle project.",
    "analyze": "How likely each statement is to run.",
    "reach": "How likely one statement is, and why.",
    "entries": "The routes, listeners, jobs and main methods, with their calls.",
    "record": "Write the profile of a command, a running JVM or count files.",
    "agent": "Print the path of the -javaagent that records any JVM.",
    "profile": "Start, import, merge and check profiles.",
    "cost": "What a call of each method is expected to cost.",
    "null": "How often a variable is null where it is used.",
    "check": "Check expectations and rules, for CI.",
    "diff": "What became more or less likely since a git revision.",
    "rank": "Order another tool's findings by how likely they are to run.",
    "graph": "One method's graph.",
    "solve": "Solve a Markov chain or an MDP from a file.",
    "lsp": "Serve an editor over standard input and output.",
}


class _Commands(click.Group):
    """A group that imports a command only when it is needed, and suggests one for a name that it does not know."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        is_unknown = name not in COMMANDS and not name.startswith("-")
        if is_unknown and not ctx.resilient_parsing:  # Parsing is resilient while a shell completes a word.
            ctx.fail(_say_unknown_command(name))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


def _say_unknown_command(name: str) -> str:
    from difflib import get_close_matches

    message = f"No such command {name!r}."
    if os.path.exists(name):
        return f"{message} Did you mean `cfgprob analyze {name}`?"
    if nearest := get_close_matches(name, COMMANDS, n=1):
        return f"{message} Did you mean `cfgprob {nearest[0]}`?"
    return message


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        from cfgprob import __version__, solver

        kernels = (
            "compiled kernels" if solver.compiled() else "interpreted kernels: install with a C compiler for speed"
        )
        click.echo(f"cfgprob {__version__} ({kernels})")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option("--version", is_flag=True, expose_value=False, callback=_show_version, help="Show the version and exit.")
def cli() -> None:
    """How likely each statement of a Java program is to run, and why.

    Start in a Maven or Gradle project with: cfgprob analyze

    Exit status: 0 done, 1 a check failed, 2 the call or the input is unusable.
    """


def main() -> None:
    """Run the command line, and end the process with its status."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread per core, and none is used.
    gc.set_threshold(50_000)  # Importing makes many objects and no garbage, so collecting often would be wasted.
    # Ending by an exception lets the code that is writing a file remove the unfinished draft.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(_KILLED + number))
    status = _run_command()
    gc.freeze()  # Otherwise Python searches all that is left for cycles as it ends.
    sys.exit(status)


def _run_command() -> int:
    """Return the exit status. A failure that the user can mend is shown as a message, never as a traceback."""
    try:
        status = cli.main(prog_name="cfgprob", standalone_mode=False)
    except click.ClickException as error:
        from cfgprob.cli.output import tell_misuse

        tell_misuse(error)
        return _UNUSABLE
    except (click.Abort, KeyboardInterrupt):
        return _KILLED + signal.SIGINT
    except InputError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("out of memory, so nothing was written: analyse fewer files at once, or use --jobs 1")
    except OSError as error:
        if error.filename:
            return _fail(f"{error.filename}: {error.strerror}")
        return _fail(str(error.strerror or error))
    return status if isinstance(status, int) else 0  # A command that cannot fail a check returns nothing.


def _fail(message: str) -> int:
    from cfgprob.cli.output import tell

    tell("error", message)
    return _UNUSABLE
