"""The options that `analyze` and `reach` share: --assume asks what if, and the other two ask how sure."""

import click

from cfgprob.profiles.format.confidence import read_confidence


def _read_confidence(_context: click.Context, _option: click.Parameter, written: str | None) -> float | None:
    return None if written is None else read_confidence(written)


assume_option = click.option(
    "--assume",
    multiple=True,
    metavar="CONDITION=P",
    help="A what-if that overrides the profiles, such as 'cache.contains(key)=20%'. May repeat.",
)
bounds_option = click.option(
    "--bounds", is_flag=True, help="Add the least and greatest reach over all that the unknown branches may do."
)
confidence_option = click.option(
    "--confidence",
    metavar="LEVEL",
    callback=_read_confidence,
    help="Bounds, with counts taken as ranges at this level, such as 95%.",
)
