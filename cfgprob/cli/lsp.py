"""`cfgprob lsp`: starts the language server of `cfgprob/lsp`. An editor runs this command."""

import click

from cfgprob.lsp.server import serve


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # some editors add it by themselves
def command() -> int:
    """Serve an editor over standard input and output, beside its Java language server.

    Each file goes by the cfgprob.yaml in its folder or above it. Without one, all branches are estimated.
    """
    return serve()
