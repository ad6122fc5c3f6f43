"""Estimates in which share of a loop's runs something happens, given the share of the passes in which it does.

Say that a loop makes 4 passes on average, and that a test is true in 25% of them. It is then true at least once in:

    25% of the runs     if it does not change during a run
    57%                 if the passes are independent, and their number varies as in a Markov chain
    68%                 if they are independent, and there are always 4
    100%                if it is true at most once in a run
"""

_FEW = 30  # with more runs and hits than this, it no longer matters that they are whole numbers
_LEAST_TELLING_RUNS = 10
_LEAST_TELLING_PASSES = 1.2  # with fewer passes per run, hits are close to runs for a plainer reason
_CLOSE = 0.01


def over_varying_passes(share: float, passes: float) -> float:
    return passes * share / (1 + (passes - 1) * share)


def over_fixed_passes(share: float, passes: float) -> float:
    result: float = 1 - (1 - share) ** passes
    return max(result, share)  # A tiny share is lost in the subtraction.


def are_few(share: float, passes: float, runs: float) -> bool:
    return min(runs, runs * passes * share) <= _FEW


def over_few_runs(share: float, passes: float, runs: float) -> float:
    """Do as `over_varying_passes`, but know that the first hit is sure to be in a run that had none before.

    So one hit in 5 runs gives exactly 20%, and any number of hits in a single run gives 100%. That one hit and its run
    are set aside, and the others are spread as usual. Less is set aside as the numbers near `_FEW`, to avoid a jump.
    """
    hits = runs * passes * share
    least = min(runs, hits)
    sure = min(least, 1 - (least - 1) / _FEW)
    other_runs, other_passes, other_hits = runs - sure, runs * passes - sure, hits - sure
    if min(other_runs, other_hits) <= 0:
        return sure / runs
    return (sure + other_runs * over_varying_passes(other_hits / other_passes, other_passes / other_runs)) / runs


def looks_like_once_per_run(share: float, passes: float, runs: float) -> bool:
    """Tell whether there were just as many hits as runs. 614 hits in 614 runs are seldom a coincidence."""
    return runs >= _LEAST_TELLING_RUNS and passes > _LEAST_TELLING_PASSES and abs(passes * share - 1) <= _CLOSE
