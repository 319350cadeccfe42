"""Failure laws: the probability that a component is down at a given time, as the Open-PSA format defines them."""

import math
from itertools import pairwise


def _need(holds: bool, cause: str) -> None:
    if not holds:
        raise ValueError(cause)


def exponential(rate: float, time: float) -> float:
    _need(rate >= 0 and time >= 0, "the rate and the time must not be negative")
    return -math.expm1(-rate * time)


def erlang(rate: float, phases: float, time: float) -> float:
    """A failure that takes several exponential steps. The smaller tail is summed, to keep its digits."""
    _need(rate >= 0 and time >= 0 and phases in range(1, 101), "it needs a rate, a time and 1 to 100 phases")
    mean = rate * time
    if not mean:
        return 0.0
    steps = range(int(phases)) if mean > phases else range(int(phases), 2 * int(phases) + 200)
    tail = math.fsum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in steps)
    return 1 - tail if mean > phases else tail


def glm(on_demand: float, rate: float, repair: float, time: float) -> float:
    """A repairable component that may also fail on demand."""
    _need(0 <= on_demand <= 1, "the probability of failure on demand must lie between 0 and 1")
    _need(rate >= 0 and repair >= 0, "the rates must not be negative")
    settled = exponential(rate + repair, time)
    return on_demand * math.exp(-(rate + repair) * time) + (rate / (rate + repair) * settled if rate else 0.0)


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _need(scale > 0 and shape > 0, "the scale and the shape must be positive")
    return 0.0 if time <= shift else -math.expm1(-math.pow((time - shift) / scale, shape))


def periodic_test(*arguments: float) -> float:
    """A component whose failures stay hidden until a test. Takes the format's 4, 5 or 11 arguments."""
    if len(arguments) == 4:
        rate, period, first, time = arguments
        _need(period > 0 and first >= 0, "the test interval must be positive, and the first test not before time 0")
        return exponential(rate, time if time <= first else (time - first) % period or period)
    if len(arguments) == 5:
        rate, repair, period, first, time = arguments
        return _tested(rate, rate, repair, period, first, 0, 0, 1, 1, 0, time)
    _need(len(arguments) == 11, "it takes 4, 5 or 11 arguments")
    return _tested(*arguments)


def _tested(*arguments: float) -> float:
    """Follow the shares of working, failed unnoticed, and under repair through each test and each interval."""
    rate, test_rate, repair, period, first, harm, length, usable, coverage, bad_restart, time = arguments
    _need(period > 0 and first >= 0 and 0 <= length <= period, "a test must fit in a positive test interval")
    _need(all(0 <= share <= 1 for share in (harm, coverage, bad_restart)), "a probability lies outside 0 to 1")
    if time <= first:
        return exponential(rate, time)
    tests, rest = divmod(time - first, period)
    _need(tests <= 1_000_000, "the mission holds more than 1,000,000 tests")

    def mend(repairing: float, span: float) -> tuple[float, float]:
        """Of the share under repair: what has failed again after the span, and what is still under repair."""
        done = exponential(repair, span)
        slower, gap = min(rate, repair), abs(rate - repair)
        running = repair * math.exp(-slower * span) * (exponential(gap, span) / gap if gap else span)
        return repairing * max(0.0, done - (1 - bad_restart) * running), repairing * (1 - done)

    def test(failed: float, repairing: float, span: float) -> tuple[float, float]:
        broken = failed + (1 - failed - repairing) * (harm + (1 - harm) * exponential(test_rate, span))
        again, still = mend(repairing, span)
        return again + (1 - coverage) * broken, still + coverage * broken

    def run(failed: float, repairing: float, span: float) -> tuple[float, float]:
        again, still = mend(repairing, span)
        return failed + (1 - failed - repairing) * exponential(rate, span) + again, still

    shares = (exponential(rate, first), 0.0)
    for _ in range(int(tests)):
        shares = run(*test(*shares, length), period - length)
    if rest > length:
        return sum(run(*test(*shares, length), rest - length))
    passing = (1 - sum(shares)) * (1 - harm) * math.exp(-test_rate * rest)
    return min(1.0, sum(test(*shares, rest)) + (0.0 if usable else passing))


def lognormal_mean(*arguments: float) -> float:
    """From the mean, the error factor and its level; or from the normal's mu and sigma."""
    return arguments[0] if len(arguments) == 3 else math.exp(arguments[0] + arguments[1] ** 2 / 2)


def histogram_mean(*arguments: float) -> float:
    """As SCRAM has it: the lowest boundary, then each bin's upper boundary and weight."""
    bounds, weights = (arguments[0], *arguments[1::2]), arguments[2::2]
    middles = [(low + high) / 2 for low, high in pairwise(bounds)]
    return sum(middle * weight for middle, weight in zip(middles, weights, strict=True)) / sum(weights)


def histogram_of_values_mean(*arguments: float) -> float:
    """As the specification has it: a bin is drawn by its width, and gives its value."""
    bounds, values = (arguments[0], *arguments[1::2]), arguments[2::2]
    widths = [high - low for low, high in pairwise(bounds)]
    _need(min(widths) > 0, "the boundaries must rise")
    return math.fsum(width * value for width, value in zip(widths, values, strict=True)) / math.fsum(widths)
