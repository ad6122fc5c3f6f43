"""The command line: a thin shell. Each command is a module with a `command`, loaded only when it is run."""

import gc
import os
import signal
import sys
from importlib import import_module

import click

from cfgprob.frontends.problems import InputError

COMMANDS = {
    "analyze": "How likely each statement is to run.",
    "reach": "How likely one statement is, and why.",
    "record": "Run a command and write the profile of that run.",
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
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            meant = [f"analyze {args[0]}"] if os.path.exists(args[0]) else get_close_matches(args[0], COMMANDS, 1)
            ctx.fail(f"No such command {args[0]!r}." + "".join(f" Did you mean `cfgprob {each}`?" for each in meant))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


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

    Start with: cfgprob analyze src/main/java

    Exit status: 0 done, 1 a check failed, 2 the call or the input is unusable.
    """


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread per core, and none is used
    gc.set_threshold(50_000)  # importing makes many objects, and no garbage
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that half-written files are removed
    try:
        status = cli.main(prog_name="cfgprob", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = 2
    except (click.Abort, KeyboardInterrupt):
        status = 130
    except InputError as error:
        status = _fail(str(error))
    except MemoryError:
        status = _fail("out of memory, so nothing was written: analyse fewer files at once, or use --jobs 1")
    except OSError as error:
        status = _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error.strerror or error))
    gc.freeze()  # or Python searches all that is left for cycles as it ends
    sys.exit(status if isinstance(status, int) else 0)


def _fail(message: str) -> int:
    from cfgprob.cli.output import tell

    tell("error", message)
    return 2
