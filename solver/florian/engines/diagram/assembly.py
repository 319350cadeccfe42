"""The diagram engine: a circuit's minimal sets as a ZDD, or its function as a BDD, module by module."""

from collections.abc import Callable

from florian.circuit.core import Circuit
from florian.circuit.modules import as_vote, split
from florian.circuit.simplify import simplify
from florian.engines.diagram.flat import Diagram, NodeTable, vote_table
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

QUICK_NODES = 1 << 20
"""A budget that fails within a second or two, for questions that another engine answers as well."""


def _build(module: Circuit, budget: Budget, nodes: int | None, closed: bool = False) -> tuple[list[int], NodeTable]:
    budget.check()  # Loading oxidd and numpy takes a moment, which models of plain votes are spared.
    from florian.engines.diagram.bdd import build

    return build(module, budget, nodes, closed)


def function_diagram(circuit: Circuit, budget: Budget, nodes: int | None = None) -> Diagram:
    """The BDD of a circuit."""
    diagram = Diagram(circuit.leaves)
    for key, module in split(simplify(circuit, budget)).items():
        if vote := as_vote(module):
            diagram.add(key, vote[1], vote_table(vote[0], len(vote[1])))
        else:
            diagram.add(key, *_build(module, budget, nodes))
    return diagram


def minimal_sets(circuit: Circuit, budget: Budget, nodes: int | None = None) -> Diagram:
    """The ZDD of the minimal sets of leaves that make a circuit true."""
    diagram = Diagram(circuit.leaves)
    for key, module in split(simplify(circuit, budget)).items():
        if vote := as_vote(module):
            order, table = list(vote[1]), vote_table(vote[0], len(vote[1]))
        else:
            order, table = _build(module, budget, nodes, closed=True)
            table = _minimal(table, len(order), budget)
        diagram.add(key, order, table)
    return diagram


def _minimal(bdd: NodeTable, levels: int, budget: Budget) -> NodeTable:
    """From a monotone BDD: the minimal sets with a variable are those of its high branch that its low branch lacks."""
    from oxidd.zbdd import ZBDDManager

    from florian.engines.diagram.bdd import cache_size, export, export_limit, guarded, node_limit

    def work(checkpoint: Callable[[], None]) -> NodeTable:
        manager = ZBDDManager(nodes, cache_size(min(nodes, 4 * len(bdd.levels))), 1)
        manager.add_vars(levels)
        make = [manager.singleton(level).make_node for level in range(levels)]
        family = [manager.empty(), manager.base()]
        for level, high, low in zip(bdd.levels, bdd.highs, bdd.lows, strict=True):
            family.append(make[level](family[high] - family[low], family[low]))
            checkpoint()
        root = family[bdd.root]
        family.clear()
        return export(manager, root, export_limit(budget))

    nodes = min(node_limit(budget), (1 << 16) + 64 * len(bdd.levels) + 2 * levels)
    try:
        return guarded(work, nodes, budget)
    except SizeLimitError:
        if nodes == node_limit(budget):
            raise
    nodes = node_limit(budget)
    return guarded(work, nodes, budget)
