"""How much smoothing best predicts a branch's further runs from its first few."""

import numpy as np
from scipy.stats import binom

RUNS = (1, 3, 10, 30)
AMOUNTS = (0.1, 0.25, 0.5, 1, 2, 5)
_WELL_KNOWN = 100


def smoothed_error(branches: np.ndarray, runs: int, amount: float) -> float:
    """The expected log loss, if `runs` outcomes are drawn at the recorded rate. With no smoothing it is infinite."""
    known = branches[branches["runs"] >= _WELL_KNOWN]
    rate, seen = known["rate"], np.arange(runs + 1)[:, None]
    smoothed = np.clip((seen + amount * known["cfgprob"]) / (runs + amount), 1e-9, 1 - 1e-9)
    loss = -rate * np.log(smoothed) - (1 - rate) * np.log1p(-smoothed)
    return float((binom.pmf(seen, runs, rate) * loss).sum(0).mean())
