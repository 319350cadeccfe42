"""The files in a folder that make one model."""

from pathlib import Path

from florian.formats.saphire.project import in_folder
from florian.model.errors import InputError, Where, listing

_FAMILIES = ((".mard",), (".jsinp",), (".ftl",), (".xml", ".mef", ".opsa"))


def model_files(folder: Path) -> tuple[list[Path], list[str]]:
    """The files to read, and the names of those beside them that are not read."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}", Where(str(folder))) from None
    found = [family for endings in _FAMILIES if (family := [x for x in paths if x.suffix.lower() in endings])]
    if not found:
        cause = "the folder has no .JSInp, .MARD, .FTL or Open-PSA files; name the model's files themselves"
        raise InputError(cause, Where(str(folder)))
    first = found[0][0].suffix.lower()
    if first == ".mard" and len(found[0]) == 1:
        listed = in_folder(paths)
        return found[0], [path.name for path in paths if path not in (*found[0], *listed)]
    if len(found) > 1 or first == ".mard":
        kinds = listing([path.name for family in found for path in family[: 2 if len(found) == 1 else 1]])
        raise InputError(f"the folder has more than one model: {kinds}; name the files of one", Where(str(folder)))
    if first == ".ftl":
        return in_folder(paths), []
    return found[0], [path.name for path in paths if path not in found[0]]
