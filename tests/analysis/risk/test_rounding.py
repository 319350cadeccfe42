"""Rounding never turns almost into surely."""

import math

import florian
from florian.present.document import percent


def chances(text, p):
    model = florian.parse(text)
    return model.with_probabilities(dict.fromkeys(model.primes, p))


def test_almost_one_is_not_shown_as_one():
    assert "0.99999999 (exact)" in str(florian.probability(chances("T = A + B + C + D", 0.99)))
    assert florian.probability(chances("T = " + " + ".join(f"e{n}" for n in range(40)), 0.99)).probability < 1


def test_zero_has_no_sign():
    result = florian.probability(chances("T = A * B", 0.0), approximations=True)
    assert all(math.copysign(1, value) == 1 for value in result.approximations.values())


def test_an_underflow_is_named():
    result = florian.probability(chances("T = " + " * ".join(f"e{n}" for n in range(200)), 0.01))
    assert not result.exact and result.upper > 0 and "underflow" in str(result).splitlines()[0]


def test_only_all_is_a_hundred_per_cent():
    assert [percent(x, 1) for x in (0, 1e-5, 0.99999, 1)] == ["0.0 %", "0.001 %", "over 99.9 %", "100.0 %"]


def test_a_prime_in_no_weak_point_has_no_fussell_vesely_in_the_table():
    result = florian.probability(chances("T = A + A * B", 0.9), importance=True)
    header, _, row = (line.split() for line in str(result).splitlines()[3:6])
    assert (row[header.index("Fussell-Vesely")], row[header.index("diagnostic")]) == ("0", "0.9")
    assert result.to_dict()["importance"][1]["fussell_vesely"] == 0.9
