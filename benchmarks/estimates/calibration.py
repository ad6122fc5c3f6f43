"""Whether branches that are given 80% are true 80% of the time."""

from pathlib import Path

import numpy as np

_FEWEST = 30


def calibrate(branches: np.ndarray, predictor: str) -> list[tuple[float, float, int]]:
    """For the bands around 0%, 10% and so on: the mean prediction, the mean recorded rate, and how many branches."""
    bands = (branches[np.rint(branches[predictor] * 10) == band] for band in range(11))
    return [(band[predictor].mean(), band["rate"].mean(), len(band)) for band in bands if len(band) >= _FEWEST]


def plot(branches: np.ndarray, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 100], [0, 100], color="0.6", linestyle=":", label="Perfect calibration")
    for name, colour, marker in (
        ("LLVM-style", "#999999", "s"),
        ("Wu–Larus", "#e69f00", "^"),
        ("cfgprob", "#0072b2", "o"),
    ):
        predicted, recorded, _ = np.array(calibrate(branches, name)).T * 100
        axes.plot(predicted, recorded, color=colour, marker=marker, label=name, clip_on=False)
    axes.set(xlabel="Estimated chance that a condition is true (%)", ylabel="Recorded share of true outcomes (%)")
    axes.set(xlim=(0, 100), ylim=(0, 100), title=f"{len(branches):,} conditions in projects left out of the fit")
    axes.grid(color="0.92")
    axes.legend()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "calibration"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
