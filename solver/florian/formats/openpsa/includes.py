"""Puts included files in the place of their `<include>`. Only files under the model's folder are opened."""

from pathlib import Path

from florian.formats.openpsa.document import Element, parse_xml
from florian.formats.text import Reading, decode, read_bytes
from florian.model.draft import Draft
from florian.model.errors import InputError, Where


def _included(element: Element, folder: Path, draft: Draft) -> list[Element]:
    name = element.attributes.get("file") or element.need("href")
    if element.attributes.keys() - {"file", "href"} and element.attributes.get("xpointer") != "xpointer(/opsa-mef/*)":
        raise InputError("<include> can only take a whole XML file", element.where)
    path = Path(element.file).parent / name.replace("\\", "/")
    if "://" in name or not Path(element.file).is_file() or not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"'{name}' is not under the model's folder, so it is not included", element.where)
    if not path.is_file():
        raise InputError(f"there is no file '{name}' to include", element.where)
    if any(Path(file).resolve() == path.resolve() for file in draft.files):
        raise InputError(f"'{name}' is read already, so it cannot be included", element.where)
    where = Where(str(path))
    draft.files.append(where.file)
    root = parse_xml(decode(read_bytes(path), where, Reading(None, draft.notices)), where)
    return root.body if root.tag in ("opsa-mef", "open-psa") else [root]


def resolve_includes(root: Element, draft: Draft) -> None:
    folder, waiting = Path(root.file).parent, [root]
    while waiting:
        element = waiting.pop()
        while any(child.tag == "include" for child in element.body):
            parts = (_included(child, folder, draft) if child.tag == "include" else [child] for child in element.body)
            element.body = [child for part in parts for child in part]
        waiting += element.body
