"""The report's event trees, with a figure at the end of each line."""

from collections.abc import Iterator, Mapping
from html import escape

from florian.analysis.risk.lines import merging_lines
from florian.analysis.risk.sequences import SequenceChance, Sequences
from florian.model.event_trees.lines import lines
from florian.present.document import shown
from florian.present.pictures.event_tree import event_tree_html

_OPEN = 2
_ROUNDED_UP = 1.005
"""Keeps a bound true when it is rounded to three digits."""


def _figure(row: SequenceChance, weight: float, merging: bool, own: float | None) -> str:
    """A line that is one of several to its sequence has its `own` chance, or else is bounded by the sequence's."""
    value = own if merging else row.probability
    return f"≤ {weight * row.upper * _ROUNDED_UP:.3g}" if value is None else f"{weight * value:.3g}"


def _weights(result: Sequences) -> dict[str, float]:
    """The initiators' frequencies. The state may have ruled one out."""
    ruled_out = {row.initiator: 0.0 for row in result.sequences if row.frequency == 0 and row.probability}
    return result.model.frequencies(result.mission_time) | ruled_out


def event_trees(result: Sequences, chances: Mapping[tuple[str, int], float]) -> Iterator[str]:
    """The riskiest first. Only the first few are open. `chances` is that of `LineChances`."""
    model, rows = result.model, {row.name: row for row in result.sequences}
    totals = {row.name: row.frequency for row in result.initiators}
    weights, merging = _weights(result), merging_lines(model)
    for place, initiator in enumerate(sorted(model.initiators, key=lambda x: -(totals.get(x.name) or 0))):
        name = initiator.name
        own = {s.ending: rows[s.name] for s in model.sequences if s.initiator == name and s.name in rows}
        if not own:
            continue
        weight, (drawn, more) = weights.get(name), lines(model, initiator)
        ends = [("sequence", "end state", "probability" if weight is None else "a year")]
        for number, line in enumerate(drawn):
            row, merges = own[line.ending], number in merging.get(name, ())
            figure = _figure(row, 1.0 if weight is None else weight, merges, chances.get((name, number)))
            ends.append((line.ending, row.outcome, figure))
        total = "" if totals.get(name) is None else f", which adds {shown(totals[name])} a year to the risk"
        remark = '<p class="dim">Further paths are left to the table.</p>' if more else ""
        body = f"<summary>{escape(name)}{total}</summary>{event_tree_html(initiator, drawn, ends)}{remark}"
        yield f"<details{' open' * (place < _OPEN)}>{body}</details>"
