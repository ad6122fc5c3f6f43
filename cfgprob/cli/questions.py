"""The options that `analyze` and `reach` share: what if, and how sure."""

import click

assume_option = click.option(
    "--assume",
    multiple=True,
    metavar="CONDITION=P",
    help="A what-if that overrides the profiles, such as 'cache.contains(key)=20%'. May repeat.",
)
