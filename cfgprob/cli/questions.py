"""The options that `analyze` and `reach` share: what if, and how sure."""

import click

from cfgprob.profiles.format.confidence import read_confidence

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
    callback=lambda _context, _option, written: None if written is None else read_confidence(written),
    help="Bounds, with counts taken as ranges at this level, such as 95%.",
)
