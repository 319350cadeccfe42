"""Solves monotone equations for their least or greatest fixed point, one unknown after another.

An equation x = f(x, ...) has the solution f(start, ...), where start is false for the least and true for the greatest.
That is put into the other equations, as in Gaussian elimination. A ring then takes linear size.
"""

import heapq
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import compress, product
from typing import Protocol, Self, TypeVar

from florian.circuit.core import FALSE, TRUE, Builder
from florian.model.errors import SizeLimitError

MAX_TABULATED = 6


class Equation(Protocol):
    """A right-hand side: a function of some unknowns, with literals as its coefficients."""

    @property
    def unknowns(self) -> Collection[str]: ...

    def fix(self, name: str, constant: int) -> None: ...

    def substitute(self, name: str, other: Self) -> None: ...

    def value(self, solved: Mapping[str, int]) -> int: ...


class Linear:
    """b + a1*x1 + a2*x2 ..., or its dual. It stays so under substitution, however many unknowns it gains."""

    def __init__(
        self, builder: Builder, disjunctive: bool, summing: bool, inside: list[str], outside: list[int]
    ) -> None:
        self._add, self._times = (builder.any, builder.all) if disjunctive else (builder.all, builder.any)
        self._zero = self._add([])
        self._offset = self._add(outside if summing else [])
        self.unknowns = dict.fromkeys(inside, self._times([] if summing else outside))
        self.weighted = not summing and bool(outside)

    def fix(self, name: str, constant: int) -> None:
        self._offset = self._add([self._offset, self._times([self.unknowns.pop(name), constant])])

    def substitute(self, name: str, other: "Linear") -> None:
        factor = self.unknowns.pop(name)
        self._offset = self._add([self._offset, self._times([factor, other._offset])])
        for below, weight in other.unknowns.items():
            self.unknowns[below] = self._add([self.unknowns.get(below, self._zero), self._times([factor, weight])])

    def value(self, solved: Mapping[str, int]) -> int:
        return self._add([self._offset, *(self._times([weight, solved[x]]) for x, weight in self.unknowns.items())])


class Tabulated:
    """Any monotone function of a few unknowns, as its value for each set of true ones."""

    def __init__(self, builder: Builder, unknowns: list[str], function: Callable[[Mapping[str, int]], int]) -> None:
        self._builder = builder
        self._fill(unknowns, lambda true: function({name: TRUE if name in true else FALSE for name in unknowns}))

    def _fill(self, unknowns: Sequence[str], function: Callable[[frozenset[str]], int]) -> None:
        if len(unknowns) > MAX_TABULATED:
            raise SizeLimitError
        subsets = (frozenset(compress(unknowns, bits)) for bits in product((0, 1), repeat=len(unknowns)))
        self._table: dict[frozenset[str], int] = {true: function(true) for true in subsets}
        self.unknowns: Sequence[str] = unknowns

    def _at(self, true: frozenset[str]) -> int:
        return self._table[true.intersection(self.unknowns)]

    def fix(self, name: str, constant: int) -> None:
        self._fill(
            [x for x in self.unknowns if x != name], lambda true: self._at(true | {name} if constant == TRUE else true)
        )

    def substitute(self, name: str, other: "Tabulated") -> None:
        def value(true: frozenset[str]) -> int:
            return self._builder.any([self._at(true), self._builder.all([other._at(true), self._at(true | {name})])])

        self._fill([x for x in dict.fromkeys((*self.unknowns, *other.unknowns)) if x != name], value)

    def value(self, solved: Mapping[str, int]) -> int:
        terms = [self._builder.all([literal, *(solved[x] for x in true)]) for true, literal in self._table.items()]
        return self._builder.any(terms)


class Pattern:
    """Only which unknowns an equation has. Eliminating these tells in a moment how large the real thing would grow."""

    def __init__(self, unknowns: Collection[str], terms: list[int]) -> None:
        self.unknowns = set(unknowns)
        self._terms = terms

    def fix(self, name: str, constant: int) -> None:
        self.unknowns.remove(name)

    def substitute(self, name: str, other: "Pattern") -> None:
        self.unknowns.remove(name)
        self.unknowns |= other.unknowns
        self._terms[0] += len(other.unknowns) + 1

    def value(self, solved: Mapping[str, int]) -> int:
        return FALSE


def check_growth(unknowns: Mapping[str, Collection[str]], last: Collection[str], most: int) -> None:
    """Raise `SizeLimitError` if eliminating linear equations with these unknowns takes more than `most` products."""
    terms = [0]

    def check() -> None:
        if terms[0] > most:
            raise SizeLimitError

    eliminate({name: Pattern(own, terms) for name, own in unknowns.items()}, FALSE, last, check)


E = TypeVar("E", bound=Equation)


def eliminate(
    equations: Mapping[str, E], start: int, last: Collection[str], check: Callable[[], None]
) -> dict[str, int]:
    """The literal of each unknown. Those with the fewest neighbours go first, and the `last` ones come out smallest."""
    users: dict[str, dict[str, None]] = {name: {} for name in equations}
    for name, equation in equations.items():
        for below in equation.unknowns:
            users[below][name] = None

    def priority(name: str) -> tuple[bool, int, str]:
        return (name in last, len(equations[name].unknowns) * len(users[name]), name)

    heap = sorted(map(priority, equations))
    done: dict[str, None] = {}
    while heap:
        entry = heapq.heappop(heap)
        name = entry[-1]
        if name in done or entry != priority(name):
            continue
        done[name], equation = None, equations[name]
        if name in equation.unknowns:
            equation.fix(name, start)
            del users[name][name]
        for user in users[name]:
            equations[user].substitute(name, equation)
        for below in equation.unknowns:
            users[below] |= users[name]
            del users[below][name]
        for touched in (*equation.unknowns, *users[name]):
            heapq.heappush(heap, priority(touched))
        check()
    solved: dict[str, int] = {}
    for name in reversed(done):
        solved[name] = equations[name].value(solved)
    return solved
