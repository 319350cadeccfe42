"""What can be imitated of Windows."""

import codecs
import errno
import os
import subprocess
import sys
import threading

import pytest

import florian
from florian.analysis import workers
from florian.cli import console
from florian.formats.writing import writing_csv
from support import COMMAND, INSTANCES, cli, instance, tangle, write


@pytest.mark.parametrize("solver", ["diagram", "cpsat"])
def test_no_thread_asks_for_a_stack_that_windows_refuses(monkeypatch, solver):
    real, asked = threading.stack_size, []
    monkeypatch.setattr(threading, "stack_size", lambda size=0: (asked.append(size), real(size))[1])
    assert florian.plan(florian.parse(tangle(12, 20)), solver=solver).plans["cost"].proved
    assert 0 < max(asked) < 256 * 2**20


def test_a_pool_has_at_most_61_workers(monkeypatch):
    def pool(count, *_):
        raise LookupError(count)

    dike = instance("dike")
    cases = florian.iter_scenarios(dike, dike.states, jobs=200)
    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(LookupError, match="61"):
        next(cases)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs /dev/full")
def test_a_failing_stdout_gets_one_message():
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [*COMMAND, "weak", INSTANCES / "dike.toml"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert run.returncode == 2 and run.stderr.splitlines()[-1].startswith("error: cannot write the output")


def test_a_file_that_excel_holds_stays_whole(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    old = write(tmp_path, "out.csv", "old")
    monkeypatch.setattr(os, "replace", held)
    outcome = cli("weak", INSTANCES / "dike.toml", "-o", old)
    assert outcome.status == 2 and "open in Excel" in outcome.err
    assert (old.read_text(), len(list(tmp_path.iterdir()))) == ("old", 1)


def test_a_console_that_cannot_obey_colour_codes_gets_none(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "platform", "linux")
    assert console.shows_colour()
    monkeypatch.setattr(sys, "platform", "win32")
    assert not console.shows_colour() and console.reader_has_left(OSError(errno.EINVAL, "Invalid argument"))


@pytest.mark.parametrize("length", [0, 2**20 - 2, 3 * 2**20 + 5])
def test_a_csv_file_beyond_ascii_gets_a_byte_order_mark(tmp_path, length):
    for ending, mark in (("ő", codecs.BOM_UTF8), ("o", b"")):
        text = ("0123456" * (length // 7 + 1))[:length] + ending
        with writing_csv(tmp_path / "t.csv") as file:
            file.write(text)
        assert (tmp_path / "t.csv").read_bytes() == mark + text.encode()
