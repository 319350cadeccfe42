"""The prime implicants of a circuit as a ZDD, by Coudert and Madre's recursion on its BDD."""

from collections.abc import Callable
from typing import Any

from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from florian.circuit.core import Circuit
from florian.circuit.simplify import simplify
from florian.engines.diagram import bdd, race
from florian.engines.diagram.flat import Diagram, NodeTable, vote_table
from florian.model.limits import Budget


def _implicants(table: NodeTable, levels: int, nodes: int, budget: Budget, checkpoint: Callable[[], None]) -> NodeTable:
    """Those without a variable are the implicants of both its branches. Those with it are a branch's others."""
    bench, sets = bdd.Workbench(range(levels), nodes, checkpoint), ZBDDManager(nodes, bdd.cache_size(nodes), 1)
    sets.add_vars(2 * levels)
    functions = [bench.manager.false(), bench.manager.true()]
    for level, high, low in zip(*table[:3], strict=True):
        functions.append(bench.variables[level].ite(functions[high], functions[low]))
    found: dict[Any, Any] = {functions[0]: sets.empty(), functions[1]: sets.base()}
    stack: list[Any] = [functions[table.root]]
    while stack:
        checkpoint()
        if (function := stack.pop()) in found:
            continue
        one, zero = function.cofactors()
        if waiting := [x for x in (one, zero, one & zero) if x not in found]:
            stack += [function, *waiting]
            continue
        if len(found) > bdd.export_limit(budget):
            raise DDMemoryError
        both, level = found[one & zero], 2 * function.node_level()
        without = sets.singleton(level + 1).make_node(found[zero] - both, both)
        found[function] = sets.singleton(level).make_node(found[one] - both, without)
    return bdd.export(sets, found[functions[table.root]], bdd.export_limit(budget))


def prime_implicants(circuit: Circuit, budget: Budget) -> Diagram:
    """A family whose leaves are literals."""
    circuit = simplify(circuit, budget)
    if circuit.constant:
        order, table = list[int](), vote_table(int(circuit.root < 0), 0)
    else:
        order, function = race.build(circuit, budget)
        nodes = min(bdd.node_limit(budget) // 2, (1 << 20) + 1000 * len(function.levels))
        table = bdd.guarded(
            lambda checkpoint: _implicants(function, len(order), nodes, budget, checkpoint), nodes, budget
        )
    family = Diagram([literal for leaf in order for literal in (leaf, -leaf)])
    family.add(0, family.leaves, table)
    return family
