"""The spread of a risk, from the distributions of its primes."""

import math
from typing import Any

import numpy as np

from florian.analysis.risk.branches import Risk
from florian.analysis.risk.spreads import Bin, Uncertainty
from florian.analysis.risk.sweep import Adjust, depending, sweep
from florian.engines.diagram.forest import Floats
from florian.model.errors import InputError
from florian.model.stochastic.expressions import Expression, constant_rate, is_deviate
from florian.model.stochastic.sampling import ArrayEvaluator
from florian.model.system import Model

MAX_SAMPLES = 50_000_000
_BATCH = 4096
"""Fixed, so that a seed gives the same draws under any limit."""
_QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_BINS = 20


def uncertain(model: Model, samples: int, seed: int) -> set[str]:
    """The primes and initiators that have a distribution."""
    if not 2 <= samples <= MAX_SAMPLES or seed < 0:
        raise InputError(f"there must be from 2 to {MAX_SAMPLES:,} samples, and a seed from 0 up")
    return depending(model, is_deviate)


class Sampler:
    def __init__(self, risk: Risk, samples: int, seed: int) -> None:
        self._risk, self._samples, self._seed = risk, samples, seed
        self.varying = uncertain(risk.model, samples, seed)
        self._clipped = 0

    def risks(self, adjust: Adjust | None = None) -> Floats:
        risk, random, found = self._risk, np.random.default_rng(self._seed), []
        for done in range(0, self._samples, _BATCH):
            risk.budget.progress(f"{done:,} of {self._samples:,} samples")
            size = min(_BATCH, self._samples - done)
            self._evaluate = ArrayEvaluator(risk.model.parameters, risk.mission_time, random, size)
            found.append(sweep(risk, self.varying, self._drawn, size, adjust=adjust))
        return np.concatenate(found)

    def _drawn(self, name: str, expression: Expression, is_frequency: bool) -> Any:
        value, prime = self._evaluate(expression), self._risk.model.primes.get(name)
        if prime and prime.spread is not None:
            spread = self._evaluate(prime.spread)
            by_rate = not is_frequency and constant_rate(expression) is not None and value < 1
            value = -np.expm1(np.log1p(-value) * spread) if by_rate else value * spread
        if not np.all(np.isfinite(value)):
            raise InputError(f"some draws of '{name}' are no numbers", prime.where if prime else self._risk.model.where)
        kept = np.clip(value, 0, math.inf if is_frequency else 1)
        self._clipped += int(np.count_nonzero(kept != value))
        return kept

    def summary(self) -> Uncertainty:
        risks = self.risks()
        deviation, least, most = float(risks.std(ddof=1)), float(risks.min()), float(risks.max())
        edges = (np.geomspace if 0 < 100 * least < most else np.linspace)(least, most, _BINS + 1 if least < most else 2)
        shares = np.histogram(risks, np.maximum.accumulate(edges))[0] / len(risks)
        quantiles = dict(zip(map(str, _QUANTILES), np.quantile(risks, _QUANTILES).tolist(), strict=True))
        bins = tuple(map(Bin, edges.tolist(), edges[1:].tolist(), shares.tolist()))
        error = deviation / math.sqrt(len(risks))
        return Uncertainty(
            self._samples, self._seed, float(risks.mean()), deviation, error, quantiles, bins, self._clipped
        )
