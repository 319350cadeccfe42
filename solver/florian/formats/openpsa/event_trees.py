"""Open-PSA's event trees. A collected expression becomes a prime, so that every sequence is a Boolean function."""

import math
from dataclasses import dataclass, field

from florian.formats.openpsa.document import Element
from florian.formats.openpsa.headings import FAILURE, SUCCESS, Headings, calm_path, says_no
from florian.formats.openpsa.logic import Logic
from florian.formats.openpsa.names import NAME_NOTE, Scope
from florian.formats.openpsa.stochastic import Expressions, History
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.event_trees.trees import Ending, EventTree, Fork, Node, Path, Target
from florian.model.events import Prime
from florian.model.limits import MAX_NESTING
from florian.model.state import parse_switch
from florian.model.stochastic.expressions import Evaluator, Expression, Formula, check_parameters, is_deviate, parts

_ENDS = ("fork", "sequence", "branch")
_MAX_UNROLLED = 200_000
_TRIED_HOURS = (8760.0, 24.0, 1.0, 1e-3)
"""An expression may be a probability only for short missions, and the mission time is not known yet."""


@dataclass
class _Collected:
    """What the instructions of one path ask for."""

    when: list[str] = field(default_factory=list)
    unless: list[str] = field(default_factory=list)
    factors: list[Expression] = field(default_factory=list)
    link: str = ""
    sets: dict[str, bool] = field(default_factory=dict)
    earlier: list[Path] = field(default_factory=list)
    """What was asked for before the last house event was set, and so is not changed by it."""

    @property
    def asks(self) -> bool:
        return bool(self.when or self.unless or self.earlier)

    def set(self, name: str, value: bool) -> None:
        if self.when or self.unless:
            self.earlier.append(Path("", "fork", "", tuple(self.when), tuple(self.unless), sets=(*self.sets.items(),)))
            self.when, self.unless, self.sets = [], [], {}
        self.sets[name] = value

    def extend(self, later: "_Collected") -> None:
        stages: list[Path | _Collected] = [*later.earlier, later]
        for stage in stages:
            for name, value in dict(stage.sets).items():
                self.set(name, value)
            self.when += stage.when
            self.unless += stage.unless


@dataclass
class Context:
    """What the trees of all files share."""

    draft: Draft
    logic: Logic
    expressions: Expressions
    rules: dict[str, Element]
    sequences: dict[str, Element]
    trees: dict[str, str]
    """Each tree's name by the name that it is written under."""
    headings: Headings


def true_name(element: Element) -> str:
    return element.notes().get(NAME_NOTE) or element.need("name")


class TreeReader:
    def __init__(self, tree: Element, context: Context, unrolled: bool = False, initiator: str = "") -> None:
        """If `unrolled`, a branch is read again for each way to it. With an `initiator`, this is that one's copy."""
        self._unrolled = unrolled
        self._suffix = f" for {initiator}" if initiator else ""
        self._history: History = (("", initiator),)
        self._branches = {child.need("name"): child for child in tree.body if child.tag == "define-branch"}
        self._tree = tree
        self._context = context
        self._draft = context.draft
        self._name = true_name(tree) + self._suffix
        self._forks: dict[str, Fork] = {}
        self._headings: dict[str, Element] = {}
        self._pending: list[tuple[str, Element, History]] = []
        self._implied: dict[str, None] = {}
        self._overlapping: dict[str, None] = {}
        self._assumed: dict[str, None] = {}

    def read(self) -> EventTree:
        starts = []
        for child in self._tree.body:
            if child.tag == "define-functional-event":
                self._headings[child.need("name")] = child
            elif child.tag == "define-branch":
                if child.need("name") in self._forks:
                    raise InputError(f"branch '{child.need('name')}' is defined twice", child.where)
                if not self._unrolled:
                    self._forks[child.need("name")] = Fork("", (self._single(child),))
            elif child.tag == "initial-state":
                starts.append(self._single(child))
            elif child.tag != "define-sequence":
                raise child.unsupported()
        if len(starts) != 1:
            raise InputError(f"event tree '{self._name}' needs exactly one <initial-state>", self._tree.where)
        for name, fork, self._history in self._pending:  # noqa: B020
            self._forks[name] = (
                Fork("", (self._single(fork),)) if fork.tag == "define-branch" else self._fork(name, fork)
            )
        self._context.expressions.history = None
        self._notice()
        return EventTree(self._name, starts[0], self._forks, self._tree.label, "additive" in self._tree.notes())

    def _notice(self) -> None:
        every = [self._tree]
        for element in every:
            every += element.body
        tested = {x.need("name"): None for x in every if x.tag == "test-functional-event"}
        if foreign := [name for name in tested if name not in self._headings]:
            cause = "a tree does not know the states of another's functional events, so these tests are always false"
            self._draft.notice(f"{cause}: {listing(foreign)}", self._tree.where)
        if self._implied:
            cause = "forks collect nothing, so each heading is taken as the event that it fails"
            self._draft.notice(f"{cause}: {listing(self._implied)}", self._tree.where)
        if self._assumed:
            cause = "the states of some forks do not say which is the failure, so it is assumed that"
            self._draft.notice(f"{cause} {'; '.join(self._assumed)}", self._tree.where)
        if self._overlapping:
            cause = "a path collects nothing beside others, so their sequences overlap"
            self._draft.notice(f"{cause}: {listing(self._overlapping, 4)}", self._tree.where)

    def _holds(self, test: Element) -> bool:
        condition = self._context.expressions.read(test)
        check_parameters(self._draft.parameters, [condition])
        if any(
            x.operator == "system-mission-time" or is_deviate(x) for x in parts([condition], self._draft.parameters)
        ):
            raise InputError(
                "the condition of an <if> cannot depend on the mission time or on a distribution", test.where
            )
        return bool(self._value(condition))

    def _inside(self, element: Element, depth: int) -> list[Element]:
        """The instructions that a block, a rule or an `if` stands for."""
        if element.tag == "if":
            if len(element.body) not in (2, 3):
                raise InputError("<if> needs a condition, and one or two instructions", element.where)
            return element.body[1:2] if self._holds(element.body[0]) else element.body[2:]
        block = element if element.tag == "block" else self._context.rules.get(element.need("name"))
        if block is None or depth > MAX_NESTING:
            raise InputError(f"rule '{element.need('name')}' is not defined, or uses itself", element.where)
        return block.body

    def _collect(self, instructions: list[Element], links: bool = False) -> _Collected:
        found, self._context.expressions.history = _Collected(), self._history
        stack = [(instruction, 0) for instruction in reversed(instructions)]
        for _ in range(100 * MAX_NESTING):
            if not stack:
                return found
            element, depth = stack.pop()
            if element.tag == "collect-formula":
                event, positive = self._context.logic.literal(self._name, element.only("formula"), Scope())
                (found.when if positive else found.unless).append(event)
            elif element.tag == "collect-expression":
                found.factors.append(self._context.expressions.read(element.only("expression")))
            elif element.tag == "set-house-event":
                if element.attributes.get("direction", "forward") != "forward":
                    raise InputError("a house event can only be set forward", element.where)
                value = parse_switch(element.only("constant").need("value"), element.where)
                found.set(self._context.logic.event(element), value)
            elif element.tag == "event-tree" and links and not found.link:
                found.link = self._context.trees.get(element.need("name"), element.need("name")) + self._suffix
            elif element.tag in ("block", "rule", "if"):
                stack += [(child, depth + 1) for child in reversed(self._inside(element, depth))]
            else:
                raise element.unsupported()
        raise InputError("the rules expand to too many instructions", instructions[0].where)

    def _parts(self, branch: Element) -> tuple[_Collected, Element]:
        body = branch.body
        if not body or body[-1].tag not in _ENDS:
            raise InputError(f"<{branch.tag}> must end in a fork, a sequence or a branch", branch.where)
        return self._collect(body[:-1]), body[-1]

    def _single(self, branch: Element) -> Path:
        found, end = self._parts(branch)
        self._as_primes(found, self._name, branch)
        return self._path("", found, end)

    def _path(self, state: str, found: _Collected, end: Element) -> Path:
        kind: Target = "fork"
        if end.tag == "fork":
            to = f"{end.need('functional-event')} {len(self._pending) + 1}"
            self._pending.append((to, end, self._history))
        elif end.tag == "branch":
            to = self._branch(end)
        else:
            sequence = self._context.sequences.get(end.need("name"))
            if sequence is None:
                raise InputError(f"sequence '{end.need('name')}' is not defined", end.where)
            last = self._collect(sequence.body, links=True)
            self._as_primes(last, true_name(sequence), sequence)
            found.extend(last)
            kind, to = ("tree", last.link) if last.link else ("sequence", true_name(sequence))
            if not last.link:
                self._draft.endings[to] = Ending(sequence.label, sequence.notes().get("outcome", ""))
        path = Path("", kind, to, tuple(found.when), tuple(found.unless), end.where, (*found.sets.items(),))
        for stage in reversed(found.earlier):
            to = f"flags {len(self._forks) + 1}"
            self._forks[to] = Fork("", (path,))
            path = stage._replace(to=to, where=end.where)
        return path._replace(state=state)

    def _branch(self, use: Element) -> str:
        name = use.need("name")
        if not self._unrolled or name not in self._branches:
            return name
        if len(self._pending) > _MAX_UNROLLED or len(self._history) > MAX_NESTING:
            raise InputError(f"branch '{name}' leads back to itself, or is reached in too many ways to test", use.where)
        self._pending.append((f"{name} {len(self._pending) + 1}", self._branches[name], self._history))
        return self._pending[-1][0]

    def _after(self, before: History, heading: str, state: str) -> None:
        self._history = (*(entry for entry in before if entry[0] != heading), (heading, state))

    def _fork(self, key: str, fork: Element) -> Fork:
        written = fork.need("functional-event")
        if not fork.body or any(path.tag != "path" for path in fork.body):
            raise InputError("<fork> must hold paths and nothing else", fork.where)
        states = [path.need("state") for path in fork.body]
        if len(set(states)) < len(states):
            raise InputError(f"two paths of the fork on '{written}' have the same state", fork.where)
        before, ways = self._history, []
        for state, path in zip(states, fork.body, strict=True):
            self._after(before, written, state)
            ways.append(self._parts(path))
        found = [collected for collected, _ in ways]
        steered = self._unrolled or "additive" in self._tree.notes() or any(collected.sets for collected in found)
        if any(collected.factors for collected in found):
            self._share_out(written, states, found, ("fork", self._name, key), fork)
        elif len(found) > 1 and not steered and not any(collected.asks for collected in found):
            self._imply(written, states, found, fork)
        elif len(found) > 1 and not all(collected.asks for collected in found) and "additive" not in self._tree.notes():
            self._overlapping[written] = None
        heading = self._headings.get(written)
        paths = []
        for state, way in zip(states, ways, strict=True):
            self._after(before, written, state)
            paths.append(self._path(state, *way))
        return Fork((heading.label if heading else "") or written, tuple(paths))

    def _imply(self, heading: str, states: list[str], found: list[_Collected], fork: Element) -> None:
        failing = [state.casefold() in FAILURE for state in states]
        if sorted(failing) != [False, True] or states[failing.index(False)].casefold() not in SUCCESS:
            cause = "collects no formula or expression, and its states are not one success and one failure"
            raise InputError(f"the fork on '{heading}' {cause}", fork.where)
        for fails, collected in zip(failing, found, strict=True):
            (collected.when if fails else collected.unless).append(heading)
        self._implied[heading] = None

    def _share_out(self, heading: str, states: list[str], found: list[_Collected], node: Node, fork: Element) -> None:
        """Paths with probabilities exclude each other: each has a prime, given that no path before it was taken."""
        where = fork.where
        shares = [
            c.factors[0] if len(c.factors) == 1 else Formula("mul", (1.0, *c.factors), where=where) for c in found
        ]
        hours = next((t for t in _TRIED_HOURS if all(0 <= self._value(share, t) <= 1 for share in shares)), 8760.0)
        values = [self._value(share, hours) for share in shares]
        calm, assumed = calm_path(heading, states)
        if min(values) < 0 or math.fsum(values) > 1 + 1e-9:
            if any(collected.asks for collected in found) or not all(c.factors for c in found):
                for collected in found:  # The formulas tell the paths apart, or one path passes freely.
                    self._as_primes(collected, heading, fork)
            elif min(values) >= 0 and max(values) <= 1:
                self._share_apart(heading, states, list(zip(found, shares, strict=True)), node, where)
            else:
                raise InputError(f"a probability in the fork on '{heading}' lies outside 0 to 1", where)
            cause = f"the probabilities in the fork on '{heading}' add up to more than 1"
            self._draft.notice(f"{cause}, so its paths are taken as independent, and overlap", where)
            return
        exhaustive = all(
            abs(math.fsum(self._value(share, t) for share in shares) - 1) < 1e-14 for t in (hours, hours / 1251)
        )
        order = sorted(range(len(found)), key=lambda n: (n == calm, states[n].casefold() not in FAILURE))
        if (
            calm is not None
            and exhaustive
            and not math.isclose(values[calm], 1 - math.fsum(values[n] for n in order[:-1]), rel_tol=1e-6)
        ):
            cause = f"the path '{states[calm]}' of '{heading}' gets what the others leave, not {values[calm]:g}"
            self._draft.notice(f"{cause}: floating point cannot hold both", where)
        self._context.headings.ask(heading, node, where)
        before: list[str] = []
        for count, n in enumerate(order):
            share = _given_none_of(shares[n], [shares[earlier] for earlier in order[:count]], where)
            last = count == len(order) - 1
            name = heading if len(order) == 2 and exhaustive and not says_no(states[n]) else f"{heading} {states[n]}"
            if last and n == calm and not exhaustive:  # What the paths leave over is the failure, and leads nowhere.
                rest = Formula("sub", (1.0, share), where=where)
                before.append(self._context.headings.prime(f"{heading} otherwise", rest, node, where))
            found[n].unless += before
            if not (last and (exhaustive or n == calm)):
                before.append(self._context.headings.prime(name, share, node, where))
                found[n].when.append(before[-1])
                if assumed:
                    self._assumed[f"the prime '{name}' is active on the path '{states[n]}'"] = None

    def _share_apart(
        self, heading: str, states: list[str], paths: list[tuple[_Collected, Expression]], node: Node, where: Where
    ) -> None:
        headings, calm = self._context.headings, calm_path(heading, states).place
        headings.ask(heading, node, where)
        for place, (collected, share) in enumerate(paths):
            if place == calm:
                rest = Formula("sub", (1.0, share), where=where)
                collected.unless.append(headings.prime(f"{heading} otherwise", rest, node, where))
            else:
                name = heading if len(paths) == 2 and not says_no(states[place]) else f"{heading} {states[place]}"
                collected.when.append(headings.prime(name, share, node, where))

    def _value(self, expression: Expression, hours: float = 8760.0) -> float:
        if isinstance(expression, Formula):
            check_parameters(self._draft.parameters, [expression])
        return Evaluator(self._draft.parameters, hours)(expression)

    def _as_primes(self, found: _Collected, name: str, element: Element) -> None:
        for factor in found.factors:
            if not any(0 <= self._value(factor, hours) <= 1 for hours in _TRIED_HOURS):
                hint = "give a frequency in the initiating event's <frequency>"
                raise InputError(f"a collected expression lies outside 0 to 1; {hint}", element.where)
            found.when.append(self._prime(f"{name} factor", factor, element))

    def _prime(self, name: str, probability: Expression, element: Element) -> str:
        unique = self._draft.bracket_name(name) if self._draft.defines(name) else name
        self._draft.add(Prime(unique, probability=probability, kind="condition", where=element.where))
        return unique


def _given_none_of(share: Expression, earlier: list[Expression], where: Where) -> Expression:
    if not earlier:
        return share
    left = Formula("sub", (1.0, *earlier), where=where)
    return Formula("min", (1.0, Formula("div", (share, Formula("max", (left, 1e-300))), where=where)))
