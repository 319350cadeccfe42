"""Reads every event tree. One whose instructions test the initiating event is read once for each."""

from dataclasses import replace

from florian.formats.openpsa.document import Element
from florian.formats.openpsa.event_trees import Context, TreeReader, true_name
from florian.model.errors import InputError


def _tags(elements: list[Element]) -> set[str]:
    every = list(elements)
    for element in every:
        every += element.body
    return {element.tag for element in every}


def read_trees(elements: list[Element], context: Context) -> None:
    draft, by_name = context.draft, dict[str, Element]()
    for element in elements:
        if by_name.setdefault(true_name(element), element) is not element or true_name(element) in draft.event_trees:
            raise InputError(f"event tree '{true_name(element)}' is defined twice", element.where)
    tags = _tags([*elements, *context.rules.values()])
    unrolled, read = "test-functional-event" in tags, set[str]()
    for place, initiator in enumerate(draft.initiators if "test-initiating-event" in tags else ()):
        start = draft.event_trees.get(initiator.tree)  # That of an initiator which is a gate.
        first, suffix = start.start.to if start else initiator.tree, f" for {initiator.name}"
        waiting = [first]
        for name in waiting:
            if name not in by_name:
                raise InputError(f"event tree '{name}' is not defined", initiator.where)
            if name + suffix not in draft.event_trees:
                read.add(name)
                tree = draft.event_trees[name + suffix] = TreeReader(
                    by_name[name], context, unrolled, initiator.name
                ).read()
                waiting += [path.to.removesuffix(suffix) for path in tree.paths if path.kind == "tree"]
        if start:
            draft.event_trees[start.name] = replace(start, start=start.start._replace(to=first + suffix))
        else:
            draft.initiators[place] = initiator._replace(tree=first + suffix)
    for name, element in by_name.items():
        if name not in read:
            draft.event_trees[name] = TreeReader(element, context, unrolled).read()
