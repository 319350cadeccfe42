"""The diagram engine: a circuit's minimal sets as a ZDD, or its function as a BDD, module by module."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from florian.circuit.core import Circuit
from florian.circuit.modules import as_vote, is_convex, split
from florian.circuit.simplify import simplify
from florian.engines.diagram.flat import Diagram, NodeTable, vote_table
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

if TYPE_CHECKING:
    from florian.engines.diagram.bdd import SharedTable

T = TypeVar("T")
QUICK_NODES = 1 << 20
"""A budget that fails within a second or two, for questions that another engine answers as well."""


def function_diagram(circuit: Circuit, budget: Budget, nodes: int | None = None, light_first: bool = False) -> Diagram:
    """The BDD of a circuit."""
    function = Diagram(circuit.leaves)
    add_modules(split(simplify(circuit, budget)), function, None, budget, nodes, light_first)
    return function


def minimal_sets(circuit: Circuit, budget: Budget, nodes: int | None = None) -> Diagram:
    """The ZDD of the minimal sets of leaves that make a circuit true."""
    family = Diagram(circuit.leaves)
    add_modules(split(simplify(circuit, budget)), None, family, budget, nodes)
    return family


def both_diagrams(circuit: Circuit, budget: Budget, nodes: int | None = None) -> tuple[Diagram, Diagram]:
    function, family = Diagram(circuit.leaves), Diagram(circuit.leaves)
    add_modules(split(simplify(circuit, budget)), function, family, budget, nodes)
    return function, family


def add_modules(
    modules: Mapping[int, Circuit],
    function: Diagram | None,
    family: Diagram | None,
    budget: Budget,
    nodes: int | None = None,
    light_first: bool = False,
) -> None:
    """Add each module to a BDD, a ZDD or both."""
    for key, module in modules.items():
        if vote := as_vote(module):
            table = vote_table(vote[0], len(vote[1]))
            for diagram in (function, family):
                if diagram is not None:
                    diagram.add(key, vote[1], table)
            continue
        budget.check()  # Loading oxidd and numpy takes a moment, which models of plain votes are spared.
        from florian.engines.diagram import race

        order, table = race.build(module, budget, nodes, light_first)
        if function is not None:
            function.add(key, order, table)
        if family is not None:
            convex = is_convex(module.gates, [module.root])[0]
            sets = _minimal(table, len(order), budget) if convex else _with_negation(table, len(order), budget, nodes)
            family.add(key, order, sets)


def _with_negation(table: NodeTable, levels: int, budget: Budget, nodes: int | None) -> NodeTable:
    from florian.engines.diagram import bdd, subsumption

    if not subsumption.fits(levels):
        return _minimal(bdd.upward_closure(table, levels, budget, nodes), levels, budget)
    most = min(bdd.export_limit(budget), nodes or 2**31)
    return bdd.guarded(
        lambda check: subsumption.minimal_sets(table, levels, most, check), bdd.node_limit(budget), budget
    )


def _minimal(table: NodeTable, levels: int, budget: Budget) -> NodeTable:
    from florian.engines.diagram.bdd import export, export_limit

    return _to_sets(
        table[:3], [table.root], levels, budget, lambda manager, roots: export(manager, roots[0], export_limit(budget))
    )


def minimal_shared(table: "SharedTable", levels: int, budget: Budget) -> "SharedTable":
    from florian.engines.diagram.bdd import export_shared

    return _to_sets([column.data for column in table[:3]], table.roots.tolist(), levels, budget, export_shared)


def _to_sets(rows: Sequence[Any], roots: list[int], levels: int, budget: Budget, export: Callable[[Any, Any], T]) -> T:
    """From a convex BDD: the minimal sets with a variable are those of its high branch that its low branch lacks."""
    from oxidd.zbdd import ZBDDManager

    from florian.engines.diagram.bdd import cache_size, guarded, node_limit

    def work(checkpoint: Callable[[], None]) -> T:
        manager = ZBDDManager(nodes, cache_size(min(nodes, 4 * len(rows[0]))), 1)
        manager.add_vars(levels)
        make = [manager.singleton(level).make_node for level in range(levels)]
        family = [manager.empty(), manager.base()]
        for level, high, low in zip(*rows, strict=True):
            without = family[low]
            family.append(make[level](family[high] - without, without) if high else without)
            if not len(family) % 16:
                checkpoint()
        kept = [family[root] for root in roots]
        family.clear()
        return export(manager, kept)

    nodes = min(node_limit(budget), (1 << 16) + 64 * len(rows[0]) + 2 * levels)
    try:
        return guarded(work, nodes, budget)
    except SizeLimitError:
        if nodes == node_limit(budget):
            raise
    nodes = node_limit(budget)
    return guarded(work, nodes, budget)
