"""Each kind of gate as votes and complements."""

from florian.circuit.core import FALSE, TRUE, Builder
from florian.model.events import CONJUNCTIONS, Gate, Op


def _parity(builder: Builder, inputs: list[int]) -> int:
    odd = inputs[0]
    for other in inputs[1:]:
        odd = builder.any([builder.all([odd, -other]), builder.all([-odd, other])])
    return odd


def lower(builder: Builder, gate: Gate, inputs: list[int]) -> int:
    """The literal of a gate, given those of its inputs."""
    op = gate.op
    if op is Op.OR:
        return builder.any(inputs)
    if op in CONJUNCTIONS:
        return builder.all(inputs)
    match op:
        case Op.ATLEAST:
            return builder.vote(gate.k, inputs)
        case Op.CARDINALITY:
            return builder.all([builder.vote(gate.k, inputs), -builder.vote(gate.most + 1, inputs)])
        case Op.NOT:
            return -inputs[0]
        case Op.NAND:
            return -builder.all(inputs)
        case Op.NOR:
            return -builder.any(inputs)
        case Op.XOR:
            return _parity(builder, inputs)
        case Op.IFF:
            return _parity(builder, [inputs[0], *(-other for other in inputs[1:])])
        case Op.IMPLY:
            return builder.any([-inputs[0], inputs[1]])
    return TRUE if op is Op.TRUE else FALSE
