"""Step 2: what the points are ranked by, as a weight for each prime."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from florian.analysis.points.request import PointRequest
from florian.analysis.points.results import Point
from florian.analysis.pricing import UNPRICED, PriceList, charged, missing_prices, price_of, sum_known
from florian.engines.diagram.quantify import log_weights
from florian.model.errors import listing
from florian.model.state import State
from florian.model.stochastic.rounding import ALMOST_ONE, product

RANKINGS = ("order", "cost", "time", "probability")


@dataclass(frozen=True)
class Ranking:
    by: str = "order"
    weights: Mapping[int, int] | None = None
    chances: Mapping[str, float] = field(default_factory=dict)
    prices: Mapping[str, Decimal | None] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    def value(self, point: Point) -> Decimal | float | None:
        if self.by == "probability":
            return product([self.chances[name] for name in point])
        return sum_known([self.prices[name] for name in point] if self.prices else [])


def by_probability(request: PointRequest, leaves: Sequence[int], mission_time: float) -> Ranking:
    names = request.compiled.names(leaves)
    active = request.model.probabilities(names, mission_time)
    chances = active if request.kind == "weak" else [min(1 - p, ALMOST_ONE) if p else 1.0 for p in active]
    weights = log_weights(dict(zip(leaves, chances, strict=True)))
    return Ranking("probability", weights, chances=dict(zip(names, chances, strict=True)))


def by_price(request: PointRequest, leaves: Sequence[int], kind: str, action: str = "parry") -> Ranking:
    model, names = request.model, request.compiled.names(leaves)
    actions = [charged(value, action) for value in (request.state or State()).values_of(names)]
    price_list = PriceList(model, names, sorted(set(actions)))
    prices: dict[str, Decimal | None] = {}
    units = {}
    for place, (leaf, name, paid) in enumerate(zip(leaves, names, actions, strict=True)):
        buyable = model.primes[name].controllable or request.kind == "weak"
        prices[name] = price_of(model, name, paid, kind) if buyable else None
        if buyable and (price := price_list.units[paid, kind][place]) is not None:
            units[leaf] = price
    unpriced = [name for name in names if prices[name] is None]
    if missing := [name for name in unpriced if model.primes[name].controllable]:
        raise missing_prices(model, missing, kind)
    notices = []
    if unpriced:
        notices.append(f"points with an uncontrollable prime come last: {listing(unpriced)}")
    if not model.priced:
        notices.append(UNPRICED)
    last = sum(units.values()) + 1
    return Ranking(kind, {leaf: units.get(leaf, last) for leaf in leaves}, prices=prices, notices=tuple(notices))
