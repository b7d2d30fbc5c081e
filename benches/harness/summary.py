"""Sums up the ratios of several programs, so that neither a great win nor a mean hides a loss."""

from collections.abc import Mapping
from statistics import geometric_mean

from .report import Target

# A loop that is solved outright has a ratio near zero, which would swamp a mean.
FLOOR = 0.5


def mean(what: str, ratios: Mapping[str, float], limit: float) -> Target:
    figure = geometric_mean(max(ratio, FLOOR) for ratio in ratios.values())
    return Target(f"{what}, geometric mean of {len(ratios)}", figure, limit)


def worst(what: str, ratios: Mapping[str, float], limit: float, strict: bool = False) -> Target:
    name = max(ratios, key=ratios.__getitem__)
    return Target(f"{what}, worst ({name})", ratios[name], limit, strict)
