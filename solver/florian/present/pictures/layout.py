"""Where each event of a fault tree diagram stands: gates side by side, and the ends under a gate stacked in columns."""

from collections import deque
from dataclasses import dataclass, field

from florian.model.system import Model

_STACKED = 4


@dataclass
class Box:
    """An event on a page. A gate that is not opened here is a transfer to the page where it is."""

    name: str
    opened: bool = False
    loops_back: bool = False
    parent: "Box | None" = None
    inputs: list["Box"] = field(default_factory=list)
    column: float = 0.0
    row: int = 0
    """A gate's depth, or that of the stack that an end is in."""
    stacked: int = 0
    """An end's place in its stack."""
    skipped: int = 0
    """A gate with too many inputs for one page goes on over several. This many of them are on the pages before."""


def _stacks(ends: int) -> int:
    return -(-ends // _STACKED)


def _columns(box: Box) -> int:
    gates = sum(below.opened for below in box.inputs)
    return gates + _stacks(len(box.inputs) - gates)


def pages(model: Model, max_columns: float = float("inf"), max_rows: float = float("inf")) -> list[list[Box]]:
    """Each page's boxes, its top first. Every gate is opened once, as high up as it fits."""
    found: list[list[Box]] = []
    opened: set[str] = set()
    tops = deque([Box(model.top)])
    while tops:
        if (top := tops.popleft()).name in opened and not top.skipped:
            continue
        page, columns = [top], 1
        for box in page:
            if box.name not in model.gates or (box.skipped and box.parent):
                continue
            if box.name in opened and not box.skipped:
                box.loops_back = _meets_itself(box)
                continue
            before = _columns(box.parent) if box.parent else 1
            box.opened = True
            inputs = model.inputs(box.name)[box.skipped :]
            wider = max(1, _stacks(len(inputs))) - 1 + (_columns(box.parent) if box.parent else 1) - before
            if box.parent and (columns + wider > max_columns or box.row >= max_rows):
                box.opened = False
                tops.append(Box(box.name))
                continue
            opened.add(box.name)
            columns += wider
            fitting = len(inputs) if len(inputs) <= max_columns * _STACKED else int(max_columns * _STACKED) - 1
            box.inputs = [Box(name, parent=box, row=box.row + 1) for name in inputs[:fitting]]
            if fitting < len(inputs):
                box.inputs.append(Box(box.name, parent=box, row=box.row + 1, skipped=box.skipped + fitting))
                tops.appendleft(Box(box.name, skipped=box.skipped + fitting))
            page += box.inputs
        _place(page)
        found.append(page)
    return found


def _meets_itself(box: Box) -> bool:
    above = box.parent
    while above and above.name != box.name:
        above = above.parent
    return above is not None


def _place(page: list[Box]) -> None:
    width: dict[int, int] = {}
    for box in reversed(page):
        gates = [width[id(below)] for below in box.inputs if below.opened]
        width[id(box)] = max(1, sum(gates) + _stacks(len(box.inputs) - len(gates)))
    left = {id(page[0]): 0}
    for box in (box for box in page if box.opened):
        edge = left[id(box)]
        ends = [below for below in box.inputs if not below.opened]
        height = -(-len(ends) // _stacks(len(ends))) if ends else 1
        for place, end in enumerate(ends):
            end.column, end.stacked = edge + place // height, place % height
        edge += _stacks(len(ends))
        for below in (below for below in box.inputs if below.opened):
            left[id(below)] = edge
            edge += width[id(below)]
        box.column = left[id(box)]
    for box in reversed(page):
        if box.inputs:
            box.column = (min(below.column for below in box.inputs) + max(below.column for below in box.inputs)) / 2
