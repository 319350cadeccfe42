"""An event tree as SVG: a line for each path, from the initiator on the left to the sequences on the right."""

from collections.abc import Mapping

from florian.model.event_tree import Initiator, Node, exits
from florian.model.system import Model
from florian.present.pictures.charts import frame, label

_STEP, _LINE, _MAX_LINES = 124, 36, 300


def event_tree_svg(model: Model, initiator: Initiator, results: Mapping[str, str]) -> str:
    """`results` has the text to write after each ending. Past `_MAX_LINES` lines, the rest is left to the table."""
    trees = model.event_trees
    wires, texts, ends = [], [label(8, 30, initiator.name, "start", 18)], []
    line = deepest = 0
    # An entry is a target, its column, the line that it forks from, and the words on the way to it.
    stack: list[tuple[Node, int, int | None, tuple[str, str]]] = [(("tree", "", initiator.tree), 1, None, ("", ""))]
    while stack and line < _MAX_LINES:
        node, column, origin, (heading, state) = stack.pop()
        x, y = column * _STEP, 36 + line * _LINE
        if origin is not None:
            wires.append(f"M{x - _STEP} {36 + origin * _LINE}V{y}H{x}")
            texts += [
                label(x - _STEP + 5, y - 17, heading, "start", 17),
                label(x - _STEP + 5, y - 4, state, "start", 17),
            ]
        deepest = max(deepest, column)
        if node[0] == "sequence":
            ends.append((x, y, node[2]))
            line += 1
            continue
        heading = trees[node[1]].forks[node[2]].heading if node[0] == "fork" else ""
        for path, target in reversed(exits(trees, node)):
            stack.append(
                (target, column + 1, line, (heading, path.state)) if heading else (target, column, None, ("", ""))
            )
    right = deepest * _STEP + 12
    wires += [f"M8 36H{_STEP}", *(f"M{x} {y}H{right}" for x, y, _ in ends)]
    texts += [label(right + 8, y + 4, f"{name}: {results.get(name, '')}", "start") for _, y, name in ends]
    if stack:
        texts.append(label(8, 36 + line * _LINE, "Further paths are left out of this picture.", "start"))
        line += 1
    body = f'<path d="{"".join(wires)}" fill="none" stroke="#46515e" stroke-width="1.3"/>{"".join(texts)}'
    return frame(right + 300, 24 + line * _LINE, f"Event tree {initiator.tree}", body)
