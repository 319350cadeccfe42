"""Open-PSA's scopes: public and private names inside fault trees and components."""

from typing import NamedTuple

from florian.formats.openpsa.document import Element
from florian.model.errors import InputError

NAME_NOTE = "florian-name"
"""The attribute that keeps a name which XML's rules for names do not allow."""


class Scope(NamedTuple):
    """The dotted path of a container, and whether what it defines is private unless it says otherwise."""

    path: str = ""
    private: bool = False

    def qualify(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def hides(self, element: Element) -> bool:
        role = element.attributes.get("role")
        if role not in (None, "public", "private"):
            raise InputError(f"the role '{role}' is neither public nor private", element.where)
        return self.private if role is None else role == "private"

    def inside(self, container: Element) -> "Scope":
        return Scope(self.qualify(container.attributes.get("name", "").strip()), self.hides(container))


class Names:
    """One name space. A public name stands as it is written; a private one has its path before it."""

    def __init__(self) -> None:
        self._by_path: dict[str, str] = {}
        self._public: dict[str, str] = {}
        self._hidden: dict[str, str] = {}

    def define(self, element: Element, scope: Scope, private: bool | None = None) -> str:
        written = element.need("name")
        private = scope.hides(element) if private is None else private
        name = scope.qualify(written) if private else written
        if element.children:
            name = element.notes().get(NAME_NOTE, name)
        if scope.path:
            self._by_path[scope.qualify(written)] = name
        (self._hidden if private and scope.path else self._public)[written] = name
        return name

    def find(self, reference: Element, scope: Scope) -> str | None:
        """The nearest definition, looking outwards from the scope."""
        written, path = reference.need("name"), scope.path
        while path:
            if name := self._by_path.get(f"{path}.{written}"):
                return name
            path = path.rpartition(".")[0]
        name = self._public.get(written) or self._by_path.get(written)
        if name is None and written in self._hidden:
            raise InputError(f"'{written}' is private; from here it is '{self._hidden[written]}'", reference.where)
        return name
