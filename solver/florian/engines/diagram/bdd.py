"""Binary decision diagrams of modules in oxidd, under a node budget, and their export as tables."""

import os
import re
import sys
import tempfile
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from florian.engines.diagram.flat import FIRST, ONE, ZERO, NodeTable
from florian.engines.machine import address_space_left_mb
from florian.engines.threads import STACK_BYTES, run_watched
from florian.model.errors import FlorianError, SizeLimitError, TimeLimitError
from florian.model.limits import Budget

if TYPE_CHECKING:
    from florian.engines.diagram.forest import Nodes

T = TypeVar("T")
_WITHOUT_NUMPY = 150_000
"""Nodes that are read sooner than numpy is loaded."""
MAX_LEVELS = 40_000
_BYTES_PER_NODE = 70
"""In oxidd: the node, its slot in the unique table, and its share of the cache."""
_BYTES_PER_EXPORTED_NODE = 300
_FIRST_NODES = 1 << 16
_SECONDS_PER_NODE = 20e-6
"""Some twenty times the usual. An attempt that is slower is stuck in one operation, which oxidd cannot interrupt."""
_THREADS_MB = 300
"""The address space that a manager's threads reserve for their stacks and heaps."""

os.environ.setdefault("OXIDD_STACK_SIZE", str(STACK_BYTES))  # Otherwise each manager reserves 1 GiB.


def _memory_mb(budget: Budget) -> int:
    """oxidd aborts the process if it cannot reserve its memory, so it is never asked for more than is left."""
    left = address_space_left_mb()
    return budget.memory_mb if left is None else max(0, min(budget.memory_mb, int(left - _THREADS_MB) // 2))


def node_limit(budget: Budget) -> int:
    return min(_memory_mb(budget) * 10**6 // _BYTES_PER_NODE, 2**31)


def too_large(budget: Budget) -> SizeLimitError:
    if _memory_mb(budget) < budget.memory_mb:
        return SizeLimitError("the decision diagram does not fit in the address space that the system allows")
    return SizeLimitError(f"the decision diagram does not fit in {budget.memory_mb:,} MB (--memory-limit)")


def cache_size(nodes: int) -> int:
    """A cache much smaller than the diagram makes single operations take exponential time."""
    return 1 << max(12, nodes.bit_length() - 1)


def guarded(work: Callable[[Callable[[], None]], T], nodes: int, budget: Budget) -> T:
    """Run oxidd work that may make this many nodes. The work must call its argument often, to be stoppable."""
    dropped: list[bool] = []

    def checkpoint() -> None:
        if dropped:
            raise TimeLimitError("the time limit was reached")

    def run() -> T | None:
        try:
            return work(checkpoint)
        except DDMemoryError:
            return None  # Raising here would keep the diagram alive in the traceback.

    budget.check()
    if not 0 < nodes <= 2 * node_limit(budget):
        raise too_large(budget)
    try:
        result = run_watched(run, budget.within(10 + nodes * _SECONDS_PER_NODE), lambda: dropped.append(True))
    except TimeLimitError:
        budget.check()
        result = None
    if result is None:
        raise too_large(budget)
    return result


def _dump(manager: Any, functions: list[Any]) -> bytes:
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "diagram")
            manager.export_dddmp(str(path), functions, ascii=True)
            text = path.read_bytes()
        if not text.endswith(b".end\n"):
            raise OSError("it was cut short; is the disk full?")
    except OSError as error:
        cause = f"cannot write a decision diagram to a temporary file: {error.strerror or error}"
        raise FlorianError(f"{cause}; name another folder for such files in TMPDIR") from None
    return text


def export(manager: Any, function: Any, most: int) -> NodeTable:
    """A BDD or ZDD as a table. Writing oxidd's text format and reading it back is far quicker than walking it."""
    count = function.node_count()
    if count > most:
        raise DDMemoryError
    if count < _WITHOUT_NUMPY and "numpy" not in sys.modules:
        support, terminals, roots, body = _parts(_dump(manager, [function]))
        numbers, node = [*map(int, body.split())], [ZERO, *terminals, *range(FIRST, FIRST + count)]
        highs, lows = (array("i", map(node.__getitem__, numbers[column::4])) for column in (2, 3))
        return NodeTable(array("i", map(support.__getitem__, numbers[1::4])), highs, lows, node[roots[0]])
    shared = export_shared(manager, [function])
    levels, highs, lows = (array("i", column.tobytes()) for column in shared[:3])
    return NodeTable(levels, highs, lows, int(shared.roots[0]))


class SharedTable(NamedTuple):
    """Like a `NodeTable`, with several roots. Its rows come by level, the lowest first."""

    levels: "Nodes"
    highs: "Nodes"
    lows: "Nodes"
    roots: "Nodes"


def _parts(dump: bytes) -> tuple[list[int], list[int], list[int], bytes]:
    """The levels that are used, the terminals, the roots, and the lines of the other nodes."""
    head, _, body = dump.removesuffix(b".end\n").partition(b".nodes\n")
    header = dict(line.partition(b" ")[::2] for line in head.split(b"\n"))
    terminals = [ONE if name in b"TB" else ZERO for name in re.findall(rb"(?m)^[12] ([FTEB]) 0 0$", body[:32])]
    support, roots = ([*map(int, header.get(key, b"").split())] for key in (b".ids", b".rootids"))
    return support, terminals, roots, body.split(b"\n", len(terminals))[-1]


def export_shared(manager: Any, functions: list[Any]) -> SharedTable:
    import numpy as np

    support, terminals, roots, body = _parts(_dump(manager, functions))
    rows = np.fromstring(body, dtype=np.int32, sep=" ").reshape(-1, 4) if body else np.zeros((0, 4), np.int32)
    node = np.concatenate([[ZERO, *terminals], np.arange(FIRST, FIRST + len(rows))]).astype(np.int32)
    return SharedTable(np.array(support, np.int32)[rows[:, 1]], node[rows[:, 2]], node[rows[:, 3]], node[roots])


def export_limit(budget: Budget) -> int:
    return _memory_mb(budget) * 10**6 // _BYTES_PER_EXPORTED_NODE


class Workbench:
    """One manager with one variable order."""

    def __init__(self, order: Sequence[int], nodes: int, checkpoint: Callable[[], None], keep: bool = False) -> None:
        self.manager = BDDManager(nodes, cache_size(nodes), 1)
        self.manager.add_vars(len(order))
        self.variables = [self.manager.var(level) for level in range(len(order))]
        self.checkpoint = checkpoint
        self._kept: list[BDDFunction] | None = [] if keep else None

    def made(self, function: BDDFunction) -> BDDFunction:
        """With `keep`, nothing is ever garbage, so whether a diagram fits does not depend on when oxidd collects."""
        self.checkpoint()
        if self._kept is not None:
            self._kept.append(function)
        return function

    def vote(
        self, k: int, inputs: list[BDDFunction], trim: Callable[[BDDFunction], BDDFunction] = lambda f: f
    ) -> BDDFunction:
        """At least k of the inputs. `trim` may replace each partial result."""
        inputs = sorted(inputs, key=lambda function: function.node_level() or 0, reverse=True)
        if k == 1 or k == len(inputs):
            result = inputs[0]
            for function in inputs[1:]:
                result = trim(self.made(result | function if k == 1 else result & function))
            return result
        at_least = [self.manager.true()] + [self.manager.false()] * k
        for seen, function in enumerate(inputs, 1):
            for count in range(min(k, seen), max(0, k - len(inputs) + seen - 1), -1):
                at_least[count] = trim(self.made(at_least[count] | self.made(function & at_least[count - 1])))
        return at_least[k]


def upward_closure(table: NodeTable, levels: int, budget: Budget, nodes: int | None = None) -> NodeTable:
    """True on every superset of a true set. It is monotone, and has the same minimal sets."""

    def work(checkpoint: Callable[[], None]) -> NodeTable:
        bench = Workbench(range(levels), allowed, checkpoint)
        closed = [bench.manager.false(), bench.manager.true()]
        for level, high, low in zip(table.levels, table.highs, table.lows, strict=True):
            closed.append(bench.made(bench.variables[level].ite(closed[high] | closed[low], closed[low])))
        return export(bench.manager, closed[table.root], export_limit(budget))

    limit = min(node_limit(budget), nodes or 2**31)
    allowed = min(limit, _FIRST_NODES + 32 * len(table.levels) + 2 * levels)
    if allowed < limit:
        with suppress(SizeLimitError):
            return guarded(work, allowed, budget)
        allowed = limit
    return guarded(work, allowed, budget)
