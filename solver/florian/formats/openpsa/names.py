"""Open-PSA's scopes: public and private names inside fault trees and components."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from florian.formats.openpsa.document import Element
from florian.model.errors import InputError, Where

NAME_NOTE = "florian-name"
"""The attribute that keeps a name which XML's rules for names do not allow."""


class Scope(NamedTuple):
    """The dotted path of a container, and whether what it defines is private unless it says otherwise."""

    path: str = ""
    private: bool = False
    notes: tuple[tuple[str, str], ...] = ()
    """The attributes of the containers, which all that they define inherits."""

    def qualify(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def hides(self, element: Element) -> bool:
        role = element.attributes.get("role")
        if role not in (None, "public", "private"):
            raise InputError(f"the role '{role}' is neither public nor private", element.where)
        return self.private if role is None else role == "private"

    def inside(self, container: Element) -> "Scope":
        path = self.qualify(container.attributes.get("name", "").strip())
        return Scope(path, self.hides(container), tuple(self.notes_of(container).items()))

    def notes_of(self, element: Element) -> dict[str, str]:
        if not element.descriptions:
            return dict(self.notes)
        return dict(self.notes) | {key.casefold().replace("-", "_"): value for key, value in element.notes().items()}


class Names:
    """One name space. A public name stands as it is written; a private one has its path before it."""

    def __init__(self, notice: Callable[[str, Where], None]) -> None:
        self._notice = notice
        self._by_path: dict[str, str] = {}
        self._public: dict[str, str] = {}
        self._hidden: dict[str, str] = {}
        self._renamed = False

    def define(self, element: Element, scope: Scope, private: bool | None = None) -> str:
        written = element.need("name")
        private = scope.hides(element) if private is None else private
        name = scope.qualify(written) if private else written
        if element.descriptions:
            name = element.notes().get(NAME_NOTE, name)
            self._renamed = self._renamed or NAME_NOTE in element.notes()
        if scope.path:
            self._by_path[scope.qualify(written)] = name
        (self._hidden if private and scope.path else self._public)[written] = name
        return name

    def define_public(self, names: list[str], scope: Scope) -> None:
        self._public.update(zip(names, names, strict=True))
        if scope.path:
            self._by_path.update(zip(map(scope.qualify, names), names, strict=True))

    def find_public(self, lists: Iterable[list[str]]) -> list[tuple[str, ...]] | None:
        """`find` for many references at once. None if one is undefined, or if a name may mean another."""
        if self._hidden or self._renamed:
            return None
        try:
            return [tuple(map(self._public.__getitem__, names)) for names in lists]
        except KeyError:
            return None

    def find(self, reference: Element, scope: Scope) -> str | None:
        """The scope's own definition, or else the public one, or else the nearest in the containers around it."""
        written, path = reference.need("name"), scope.path
        if not self._hidden and (name := self._public.get(written)) and not self._renamed:
            return name
        while path:
            if name := self._by_path.get(f"{path}.{written}"):
                public = self._public.get(written, name)
                if public == name or path == scope.path:
                    return name
                self._notice(
                    f"'{written}' is taken for the public event, as in SCRAM, and not for '{name}'", reference.where
                )
                return public
            path = path.rpartition(".")[0]
        name = self._public.get(written) or self._by_path.get(written)
        if name is None and written in self._hidden:
            raise InputError(f"'{written}' is private; from here it is '{self._hidden[written]}'", reference.where)
        return name
