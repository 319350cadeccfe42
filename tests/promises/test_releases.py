"""The two promises to users: a program written against a release keeps working, and a file that it stored opens whole.

Each folder here is named after a release, and holds what that release wrote.
"""

import json
from pathlib import Path

import pytest

import florian
from promises.surface import contents, surface

RELEASES = {path.parent: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/surface.json")}
FILES = {folder / name: held for folder, record in RELEASES.items() for name, held in record["files"].items()}


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_every_released_name_flag_and_key_is_still_there(folder):
    gone = {}
    for part, now in surface().items():
        for name, items in RELEASES[folder][part].items():
            if name not in now or set(items) - set(now[name]):
                gone[part, name] = set(items) - set(now.get(name, ()))
    assert gone == {}


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_file_opens_whole(path):
    held = contents(florian.load(path))
    assert {part: held[part] for part in FILES[path]} == FILES[path]
