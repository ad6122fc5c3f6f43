"""`cfgprob profile merge`: reads several profiles and writes their sum, which `profiles/format` works out."""

import click

from cfgprob.cli.output import write
from cfgprob.frontends.problems import InputError, error_without_file
from cfgprob.profiles.format.merging import merge
from cfgprob.profiles.format.model import Profile
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.loading import load_evidence
from cfgprob.profiles.matching.methods import ProfileEvidence

# Weights are kept within these, so that a weighted count neither vanishes nor overflows.
_LEAST_WEIGHT = 1e-12
_GREATEST_WEIGHT = 1e12


@click.command("merge")
@click.argument("paths", nargs=-1, required=True, metavar="PROFILE...")
@click.option("-o", "--output", metavar="FILE", help="Write here instead of standard output. It may be a PROFILE.")
@click.option("--weights", metavar="N,N,...", help="Multiply each profile's counts by its number.")
def command(paths: tuple[str, ...], output: str | None, weights: str | None) -> None:
    """Add up the counts of several profiles.

    Where an entry states a probability instead, the stronger basis wins, and then the later profile.
    """
    factors = None if weights is None else _read_weights(weights, len(paths))
    profiles = [_load(path) for path in paths]
    write([write_profile(merge(profiles, factors))], output)


def _read_weights(written: str, count: int) -> list[float]:
    """Read --weights, which must have `count` numbers."""
    try:
        weights = [float(each) for each in written.split(",")]
    except ValueError:
        weights = []
    if len(weights) != count or not all(_LEAST_WEIGHT <= weight <= _GREATEST_WEIGHT for weight in weights):
        example = ",".join(["1"] * (count - 1) + ["0.5"])
        raise error_without_file(f"--weights needs one number from 1e-12 to 1e12 for each profile, as in {example}")
    return weights


def _load(path: str) -> Profile:
    evidence = load_evidence(path)
    if not isinstance(evidence, ProfileEvidence):
        remedy = "make it a profile with `cfgprob profile import`"
        raise InputError(path, None, f"is a report, which goes by lines: {remedy}")
    return evidence.profile
