from hypothesis import given

from florian.circuit.compiled import compile_model
from florian.circuit.core import FALSE, TRUE, restricted
from support import generators, random_model


@given(rng=generators)
def test_a_restricted_circuit_and_its_dual_keep_their_values(rng):
    circuit = compile_model(random_model(rng, loops=False, negation=False, primes=8, gates=12)).circuit
    fixed = {leaf: rng.choice([TRUE, FALSE]) for leaf in circuit.leaves if rng.random() < 0.3}
    plain, dual = restricted(circuit, fixed), restricted(circuit, fixed, dualise=True)
    assert fixed.keys().isdisjoint([*plain.leaves, *dual.leaves])
    for _ in range(20):
        chosen = {leaf for leaf in circuit.leaves if (fixed[leaf] == TRUE if leaf in fixed else rng.random() < 0.5)}
        assert plain.holds(chosen) == circuit.holds(chosen)
        assert dual.holds(chosen) != circuit.holds(set(circuit.leaves) - chosen)
