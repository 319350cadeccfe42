"""The levels of Bukovics's paper on dike risk."""

from florian.model.errors import InputError
from florian.model.system import Model


def levels(model: Model) -> dict[str, int]:
    """Primes and constants have level 0, and a gate 1 more than its lowest input, on the model as it is written."""
    events = model.under([model.top])
    users: dict[str, list[str]] = {name: [] for name in events}
    for name in events:
        for below in model.inputs(name):
            users[below].append(name)
    level = {name: 0 for name in events if not model.inputs(name)}
    queue = list(level)
    for name in queue:
        for user in users[name]:
            if user not in level:
                level[user] = level[name] + 1
                queue.append(user)
    if len(level) < len(events):
        gate = model.gates[next(name for name in events if name not in level)]
        raise InputError(f"gate '{gate.name}' has no level, since no prime lies under it", gate.where)
    return {name: level[name] for name in reversed(events)}
