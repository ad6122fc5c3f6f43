"""Scores the estimates on projects left out of the fit. The first run builds the corpus, which takes long."""

import argparse
import gc
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.estimates import corpus
from benchmarks.estimates.artifacts import HERE, read_subjects
from benchmarks.estimates.calibration import calibrate, plot
from benchmarks.estimates.fitting import Table, fit, tabulate
from benchmarks.estimates.observing import Recording, observe
from benchmarks.estimates.scoring import PREDICTORS, Scores, errors, misses, score
from benchmarks.estimates.smoothing import AMOUNTS, RUNS, smoothed_error
from cfgprob.profiles.estimates.model import WEIGHTS, Model, shipped_model
from cfgprob.profiles.format.saving import save

FOLDS = 6
_HEADER = """\
# Hundredths of log-odds, and the feature. features.py says what each means.
# Written by `python -m benchmarks.estimates --write`.
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.estimates", description=__doc__)
    parser.add_argument("--write", action="store_true", help="also rewrite the shipped weights and the manual's plot")
    parser.add_argument("--check", nargs=2, type=Path, metavar=("SOURCES", "PROFILE"), help="score on other code")
    options = parser.parse_args()
    gc.disable()  # nearly all that is made is kept
    if options.check:
        print_branches([score(observe("", "", *options.check), shipped_model())])
        return
    subjects = read_subjects()
    corpus.build(subjects)
    recordings = [observe(it.name, it.family, it.folder / "project/src", it.folder / "profile.yaml") for it in subjects]
    table = tabulate(recordings)
    scores = cross_validate(recordings, table)
    print_branches(scores)
    print_details(scores)
    if options.write:
        write_weights(fit(table))
        plot(np.concatenate([each.wholes for each in scores]), HERE.parents[1] / "docs" / "calibration.svg")


def cross_validate(recordings: list[Recording], table: Table) -> list[Scores]:
    """Each project is scored by a model that saw nothing of its family."""
    families, scores = sorted({each.family for each in recordings}), []
    for left_out in (frozenset(families[fold::FOLDS]) for fold in range(FOLDS)):
        model = Model(fit(table, left_out))
        scores += [score(each, model) for each in recordings if each.family in left_out]
    return sorted(scores, key=lambda each: each.name)


def write_weights(weights: dict[str, int]) -> None:
    save(WEIGHTS, [_HEADER.encode(), *(f"{weights[name]}\t{name}\n".encode() for name in sorted(weights))])


def print_branches(scores: list[Scores]) -> None:
    """Weighted by executions, each project counts once, or one hot loop would decide it all."""
    for title, projects in (
        ("Whole conditions", [each.wholes for each in scores]),
        ("Whole conditions but loops", [each.wholes[~each.wholes["loop"]] for each in scores]),
        ("Operands", [each.operands for each in scores]),
    ):
        pooled, rows = np.concatenate(projects), []
        for name in PREDICTORS:
            miss, error = (
                np.mean([np.average(measure(each, name), weights=each["runs"]) for each in projects])
                for measure in (misses, errors)
            )
            plain = f"{misses(pooled, name).mean():.1%}", f"{errors(pooled, name).mean():.3f}"
            rows.append((name, *plain, f"{miss:.1%}", f"{error:.3f}"))
        _table((f"{title} ({len(pooled):,})", "Missed", "Squared error", "Missed, by runs", "Error, by runs"), rows)


def print_details(scores: list[Scores]) -> None:
    rows = []
    for each in scores:
        rates = (f"{misses(each.wholes, name).mean():.1%}" for name in PREDICTORS[1:])
        rows.append((each.name, f"{len(each.wholes):,}", *rates))
    _table(("Missed in", "Conditions", *PREDICTORS[1:]), rows)
    wholes = np.concatenate([each.wholes for each in scores])
    bands = calibrate(wholes, "cfgprob")
    _table(("Estimated", "Recorded", "Conditions"), ((f"{p:.1%}", f"{q:.1%}", f"{n:,}") for p, q, n in bands))
    rows = [(str(runs), *(f"{smoothed_error(wholes, runs, amount):.4f}" for amount in AMOUNTS)) for runs in RUNS]
    _table(("Log loss after runs", *(f"N = {amount}" for amount in AMOUNTS)), rows)
    ranks, cases, handlers = (
        np.array([row for each in scores for row in getattr(each, name)]) for name in ("ranks", "cases", "handlers")
    )
    rows = [
        (f"Mean rank correlation of visits, {len(ranks):,} methods", *(f"{it:.3f}" for it in ranks.mean(0))),
        ("Median rank correlation", *(f"{it:.3f}" for it in np.median(ranks, 0))),
        (f"Squared error of shares, {len(cases):,} switches", *(f"{it:.3f}" for it in cases.mean(0))),
    ]
    _table(("", "cfgprob", "Even chances, 10 passes a loop"), rows)
    estimated, recorded = handlers.mean(0)
    print(
        f"{len(handlers):,} `catch` blocks: estimated {estimated:.1%} per entry to the `try`, recorded {recorded:.1%}"
    )


def _table(head: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> None:
    for row in (head, ("---", *["--:"] * (len(head) - 1)), *rows):
        print("|", " | ".join(row), "|")
    print()


if __name__ == "__main__":
    main()
