"""What comes back about a risk over time, under uncertainty, and by phase."""

from collections.abc import Mapping
from typing import NamedTuple


class Moment(NamedTuple):
    time: float
    probability: float
    """The frequency, where the top has one."""


class Course(NamedTuple):
    """The risk over the mission. For a safety function, `mean` is PFDavg and `failure_frequency` is PFH."""

    curve: tuple[Moment, ...]
    mean: float
    peak: float
    peak_time: float
    failure_frequency: float | None
    """Per hour, on average. None with negation or initiators."""
    sil_low_demand: int | None
    sil_high_demand: int | None
    """From 1 to 4, or 0 if no level is reached."""


class Bin(NamedTuple):
    lower: float
    upper: float
    share: float


class Uncertainty(NamedTuple):
    samples: int
    seed: int
    mean: float
    deviation: float
    standard_error: float
    """Of the mean."""
    quantiles: Mapping[str, float]
    histogram: tuple[Bin, ...]
    clipped: int
    """The draws that fell outside 0 to 1, and were moved to the nearer end."""


class PhaseChance(NamedTuple):
    alignment: str
    phase: str
    fraction: float
    probability: float | None
    frequency: float | None
