import pytest
from hypothesis import given

import florian
from florian.circuit import simplify
from florian.circuit.compiled import compile_model
from florian.circuit.modules import split
from florian.engines.sat.cnf import Cnf
from florian.model.limits import Budget
from support import generators, random_model

REWRITES = [simplify.coalesce, simplify.use_context, simplify.factor, simplify.group]


@pytest.mark.parametrize("rewrite", REWRITES)
@given(rng=generators)
def test_a_rewrite_keeps_the_function(rewrite, rng):
    circuit = compile_model(random_model(rng, loops=False, primes=10, gates=16)).circuit
    rewritten = rewrite(circuit)
    for _ in range(60):
        chosen = set(rng.sample(circuit.leaves, rng.randint(0, len(circuit.leaves))))
        assert rewritten.holds(chosen) == circuit.holds(chosen)


@given(rng=generators)
def test_clauses_have_a_model_exactly_where_the_circuit_holds(rng):
    circuit = compile_model(random_model(rng)).circuit
    cnf = Cnf(circuit, both_ways=rng.random() < 0.5)
    with cnf.solver() as solver:
        for _ in range(20):
            chosen = {leaf for leaf in circuit.leaves if rng.random() < 0.5}
            assert solver.solve([cnf.variable[x if x in chosen else -x] for x in circuit.leaves]) == circuit.holds(
                chosen
            )


@pytest.mark.parametrize(
    "formula", ["(a + x) * (a + y) * (a + z)", "a + b * (a + c)", "atleast(2, a + x, a + y, a + z)"]
)
def test_common_inputs_are_taken_out_so_that_only_modules_remain(formula):
    circuit = simplify.simplify(compile_model(florian.parse(f"T = {formula}")).circuit, Budget())
    assert [len(module.gates) for module in split(circuit).values()] == [1, 1]
