"""The option --skip, as far as both recorders share it."""

from collections.abc import Iterable

from cfgprob.frontends.problems import Problem


def warn_of_unknown_skips(names: Iterable[str]) -> list[Problem]:
    remedy = "give its id as `analyze` shows it, such as shop.Cart.add(Item,int)"
    return [Problem("", None, f"--skip {name} matches no method: {remedy}") for name in sorted(names)]
