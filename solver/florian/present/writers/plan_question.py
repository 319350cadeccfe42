"""The question of a plan as a file for another solver: WCNF, LP or MPS. Its optimum is the best plan's price."""

import json
from collections.abc import Iterator, Mapping

from florian.analysis.plans.explain import plan_notices
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.circuit.core import TRUE, Circuit
from florian.engines.optimise.linear import inequalities
from florian.engines.sat.cnf import Cnf, wcnf_lines
from florian.model.errors import LimitError
from florian.model.limits import Budget
from florian.model.prices import plain
from florian.model.state import State
from florian.model.system import Model
from florian.model.units import with_unit
from florian.present.writers.dimacs import variable_names

KINDS = ("wcnf", "wcnf2022", "lp", "mps")
_TERMS_A_LINE = 8


def _sum(coefficients: Mapping[int, int]) -> str:
    """LP readers limit the length of a line."""
    terms = [f"{weight:+d} x{node}" for node, weight in coefficients.items()]
    return "\n  ".join(" ".join(terms[n : n + _TERMS_A_LINE]) for n in range(0, len(terms), _TERMS_A_LINE))


def _lp(circuit: Circuit, weights: Mapping[int, int]) -> Iterator[str]:
    yield f"Minimize\n price: {_sum({TRUE: 0} | {leaf: weights[leaf] for leaf in circuit.leaves})}\nSubject To"
    yield from (f" r{n}: {_sum(row.coefficients)} >= {row.least}" for n, row in enumerate(inequalities(circuit), 1))
    yield "Binary"
    yield from (f" x{node}" for node in (TRUE, *circuit.leaves, *circuit.gates))
    yield "End"


def _mps(circuit: Circuit, weights: Mapping[int, int]) -> Iterator[str]:
    """The free form."""
    rows = list(inequalities(circuit))
    columns: dict[int, list[str]] = {node: [] for node in (TRUE, *circuit.gates)}
    columns |= {leaf: [f"price {weights[leaf]}"] for leaf in circuit.leaves}
    for number, row in enumerate(rows, 1):
        for node, coefficient in row.coefficients.items():
            columns[node].append(f"r{number} {coefficient}")
    yield "NAME plan\nROWS\n N price"
    yield from (f" G r{number}" for number in range(1, len(rows) + 1))
    yield "COLUMNS\n MARKER 'MARKER' 'INTORG'"
    yield from (f" x{node} {entry}" for node, entries in columns.items() for entry in entries)
    yield " MARKER 'MARKER' 'INTEND'\nRHS"
    yield from (f" RHS r{number} {row.least}" for number, row in enumerate(rows, 1) if row.least)
    yield "BOUNDS"
    yield from (f" BV BND x{node}" for node in columns)
    yield "ENDATA"


def question_text(
    model: Model, state: State | str | None, options: PlanOptions, form: str, budget: Budget
) -> tuple[str, list[str]]:
    """The file's text, and notices."""
    kind = options.objectives[0]
    encoding = Planner(model, precompute=False).question(state, options, budget)
    request, offers = encoding.request, encoding.offers
    offers.insist_on_prices(encoding.useful)
    try:
        circuit, weights = encoding.exact_circuit(), offers.weights[kind]
    except LimitError as error:
        cause = f"preventing a top with negation takes all its weak points, and {error}"
        what = "a WCNF" if form.startswith("wcnf") else f"an {form.upper()}"
        raise LimitError(f"{what} file cannot hold this question: {cause}; `plan` answers it in rounds") from None
    unit = with_unit(plain(offers.decimal(1, kind)), model.units.of(kind))
    about = [
        f"The least {kind} to {request.goal} {json.dumps(model.top)}, in units of {unit}.",
        "A true variable is in the plan:",
    ]
    if form.startswith("wcnf"):
        cnf, bits = Cnf(circuit), 63
        lines = [
            *(f"c {line}" for line in about),
            *variable_names(cnf, offers.name),
            *wcnf_lines(cnf, weights, form == "wcnf"),
        ]
    else:
        about += [f"x{leaf} {json.dumps(offers.name(leaf))}" for leaf in circuit.leaves]
        mark, body, bits = ("\\", _lp, 53) if form == "lp" else ("*", _mps, 53)
        lines = [*(f"{mark} {line}" for line in about), *body(circuit, weights)]
    notices = list(plan_notices(request, offers, ())) if offers.imperfect else []
    if sum(weights[leaf] for leaf in circuit.leaves) + 1 >= 2**bits:
        notices.append(
            f"the weights add up to more than {bits} bits, which most solvers refuse or round; round the prices"
        )
    return "\n".join(lines) + "\n", notices
