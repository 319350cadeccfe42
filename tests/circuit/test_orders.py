import numpy as np
import pytest
from hypothesis import given

import florian
from florian.circuit.compiled import compile_model
from florian.circuit.narrowing import Strains, narrowed
from florian.circuit.orders import strain
from florian.engines.diagram import race
from support import generators, random_model


def shuffled(rng):
    circuit = compile_model(random_model(rng, loops=False, primes=12, gates=20)).circuit
    return circuit, rng.sample(circuit.leaves, len(circuit.leaves))


@given(rng=generators)
def test_narrowing_keeps_the_leaves_and_adds_no_strain(rng):
    circuit, order = shuffled(rng)
    if circuit.gates:
        better = narrowed(circuit, order, florian.Budget())
        assert sorted(better) == circuit.leaves
        assert strain(circuit, better) <= strain(circuit, order) * (1 + 1e-9)
        terms = Strains(circuit).of(np.searchsorted(circuit.leaves, [order]))
        assert terms.sum() == pytest.approx(strain(circuit, order))


def test_narrowing_rescues_a_race_that_every_order_loses(monkeypatch):
    pairs = 24
    model = florian.parse("T = " + " + ".join(f"a{n} * b{n}" for n in range(pairs)))
    compiled = compile_model(model)
    apart = [compiled.literals[name] for name in sorted(model.primes)]
    monkeypatch.setattr(race, "candidate_orders", lambda _: iter([apart]))
    order, table = race.build(compiled.circuit, florian.Budget(), 1 << 21)
    assert sorted(order) == sorted(apart)
    assert len(table.levels) < 2 ** (pairs // 2)
