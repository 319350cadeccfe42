"""What the monitor's page asks, answered from one planner. The page holds the state, so there is no session."""

import csv
import hashlib
import io
import threading
from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup

from florian.analysis.overview import StateReader
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.analysis.plans.results import Plans
from florian.analysis.points.stream import weak_points
from florian.analysis.pricing import charged, price_of
from florian.analysis.top import with_default_top
from florian.formats.numbers import NumberReader
from florian.formats.tables.sheets import Cell, csv_cell
from florian.formats.tables.template import params_rows
from florian.model.errors import NOWHERE, InputError
from florian.model.limits import Budget
from florian.model.prices import KINDS
from florian.model.purchases import bought_whole, for_purchases, state_for_purchases
from florian.model.state import State, Value, parse_value
from florian.model.system import Model
from florian.present.document import Block, Heading, Line, headed, sentence
from florian.present.views import points
from florian.present.writers.headlines import headline, plan_cards
from florian.present.writers.html import blocks_html, render, tree_panels
from florian.web.gauge import Gauge

DEFAULT_SECONDS = 5.0
_NEAREST = 8
_RANK = Markup('<p><button id="rank">Show the likeliest instead</button> <small>That takes a while.</small></p>')


class Monitor:
    def __init__(
        self,
        model: Model,
        state: State | str | None = None,
        seconds: float = DEFAULT_SECONDS,
        gauge: Gauge | None = None,
        **options: Any,
    ) -> None:
        model = with_default_top(model)
        whole = bought_whole(model, model.state(state))
        state, model = state_for_purchases(model, model.state(state), whole), for_purchases(model, whole)
        self._model = model
        self._seconds = seconds
        self._gauge = gauge
        self._options = PlanOptions(**options)
        self._action = self._options.action
        self._planner, self._reader = Planner(model), StateReader(model)
        self._lock = threading.Lock()
        self._edits: dict[str, Any] = {}
        self._primes = self._planner.primes
        self._number = {name: number for number, name in enumerate(self._primes)}
        self._start = model.state(state)
        self._answer(self._start, Budget.of(seconds))  # Bad options are refused before the page opens.
        self._tree = tree_panels(model, self._reader.values(self._start), {})

    def _answer(self, state: State, budget: Budget) -> Plans:
        answer = self._planner.answer_if_priced if self._gauge else self._planner.answer
        return answer(state, self._options, budget)

    def _values(self, state: State) -> list[str]:
        return [str(value) for value in state.values_of(self._primes)]

    def page(self) -> str:
        model, event = self._model, {name: number for number, name in enumerate(self._tree["events"])}
        start = {
            "state": self._values(self._start),
            "states": [self._values(model.state(name)) for name in model.states],
            "events": list(event.values()),
            "prime_events": [event[name] for name in self._primes],
            "action": self._action,
            "key": hashlib.sha256(repr((self._primes, self._values(self._start))).encode()).hexdigest(),
        }
        primes = [model.primes[name] for name in self._primes]
        return render(
            "monitor.html",
            name=model.name,
            states=list(model.states),
            primes=primes,
            price_headings=headed(model, KINDS),
            tree=self._tree,
            start=start,
            weighed=self._gauge is not None,
        )

    def _state(self, question: Any) -> State:
        values = question.get("state") if isinstance(question, dict) else None
        if not isinstance(values, list) or len(values) != len(self._primes):
            raise InputError(f"the question needs a 'state' with a value for each of the {len(self._primes)} primes")
        named = zip(self._primes, (parse_value(str(value)) for value in values), strict=True)
        return State.of({name: value for name, value in named if value is not Value.PASSIVE})

    def _priced(self, edits: Any) -> Model:
        model = self._model
        numbers = {str(number): name for name, number in self._number.items()}
        if not isinstance(edits, dict) or not all(n in numbers and isinstance(e, dict) for n, e in edits.items()):
            raise InputError("'prices' must map the numbers of primes to their changed prices")
        if edits and not model.priced and not model.measures:
            model = model.with_prices(dict.fromkeys(model.primes, dict.fromkeys(KINDS, 1)))
        read = NumberReader((), ".")
        typed = {
            numbers[n]: {key: read(str(text).strip(), "the price", NOWHERE) for key, text in e.items()}
            for n, e in edits.items()
        }
        return model.with_prices(typed)

    def plans(self, question: Any) -> dict[str, Any]:
        state, edits = self._state(question), question.get("prices", {})
        with self._lock:
            if edits != self._edits:
                self._planner.reprice(self._priced(edits))
                self._edits = edits
            result = self._answer(state, Budget.of(self._seconds))
        values = self._reader.values(state)
        held = zip(self._primes, state.values_of(self._primes), strict=True)
        useful = [kind for kind, plan in result.plans.items() if any(map(state.value, plan.primes))]
        notices = [*map(sentence, result.notices)]
        return {
            "top": str(result.state),
            "events": [str(values[name]) for name in self._tree["events"]],
            "plans": {
                kind: [self._number[x] for x in p.primes if x in self._number] for kind, p in result.plans.items()
            },
            "prices": [
                [csv_cell(price_of(result.model, n, charged(v, self._action), k)) for k in KINDS] for n, v in held
            ],
            "html": render(
                "answer.html",
                headline=headline(result),
                cards=plan_cards(result),
                notices=notices,
                live=True,
                weighed=self._gauge is not None,
                applicable=useful,
            ),
        }

    def weak(self, question: Any) -> dict[str, Any]:
        """The smallest sets of further primes that would make the top active."""
        state, model = self._state(question), self._model
        found = weak_points(model, state, limit=_NEAREST, time_limit=self._seconds)
        blocks: list[Block] = [
            Heading("Nearest weak points"),
            Line("Further events that would together make the top active.", "dim"),
        ]
        if found.points == ((),):
            blocks[1:] = [Line("None is needed: the top is active already.", "dim")]
        else:
            blocks += points.with_labels(found)
        if not self._gauge or found.points == ((),):
            return {"points": found.points, "html": blocks_html(blocks)}
        likeliest = self._gauge.likeliest(state, bool(question.get("patient")))
        return {"points": found.points, "html": blocks_html(likeliest) if likeliest else blocks_html(blocks) + _RANK}

    def _weighing(self) -> Gauge:
        if self._gauge is None:
            raise InputError("the model has no probabilities")
        return self._gauge

    def risk(self, question: Any) -> dict[str, Any]:
        return self._weighing().risk(self._state(question), not question.get("brief"))

    def reduce(self, question: Any) -> dict[str, Any]:
        state = self._state(question)
        return self._weighing().reduction(self._priced(question.get("prices", {})), state, self._options, question)

    def state_csv(self, question: Any) -> str:
        state = self._state(question)
        return _csv([("name", "state"), *((name, str(value)) for name, value in state.items())])

    def prices_csv(self, question: Any) -> str:
        self._state(question)
        return _csv(params_rows(self._priced(question.get("prices", {}))))


def _csv(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return "\ufeff" + text.getvalue()
