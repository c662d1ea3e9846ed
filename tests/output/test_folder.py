"""A folder holds all the earlier files or all the new ones, whatever stops a write."""

import errno
import itertools
import os
import signal
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import DATA, refusal

import hrasim
from hrasim.output import swap
from hrasim.output.files import check_writable, write_files

OWN = {"notes.txt": b"mine"}
EARLIER = {"result.nc": b"earlier", "summary.csv": b"earlier"}
LATER = {"report.html": b"later", "result.nc": b"later", "summary.csv": b"later"}
RENAMES = range(1 + len(EARLIER) + len(LATER) + 1)  # The first and last are the draft's own.

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs a process to stop")
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, which holds an earlier run and a file of the user's."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(swap, "_PAUSE", 0.001)
    monkeypatch.setattr(swap, "_LONGEST_SWAP", 0)
    for name, content in (OWN | EARLIER).items():
        Path(name).write_bytes(content)


def write(files):
    write_files({Path(name): content for name, content in files.items()})


def found():
    return {path.name: path.is_file() and path.read_bytes() for path in Path().iterdir()}


def shown():
    return {name: content for name, content in found().items() if content}


def before_renames(monkeypatch, action):
    """`action` is given each rename's number and its two paths."""
    rename, numbers = Path.replace, itertools.count()

    def replace(source, target):
        action(next(numbers), source, target)
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)


def write_and_signal(monkeypatch, files, rename, number):
    """Write in a child process, which gets a signal before one rename. Gives its exit code."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    try:
        if number != signal.SIGKILL:
            signal.signal(number, signal.SIG_DFL)
        before_renames(monkeypatch, lambda k, *paths: k == rename and signal.raise_signal(number))
        write(files)
    finally:
        os._exit(0)


@pytest.mark.parametrize("name", LATER)
def test_a_file_that_is_open_on_windows_leaves_all_the_earlier_files(monkeypatch, name):
    def refuse(number, *paths):
        if Path(name) in paths:
            raise PermissionError(errno.EACCES, "The file is in use")

    before_renames(monkeypatch, refuse)

    assert f"Cannot write '{name}': The file is in use. Close" in refusal(write, LATER)
    assert found() == OWN | EARLIER


@pytest.mark.parametrize("rename", RENAMES[1:-1])
def test_any_move_that_fails_is_undone(monkeypatch, rename):
    def refuse(number, *paths):
        if number == rename:
            raise OSError(errno.ENOSPC, "No space left on device")

    before_renames(monkeypatch, refuse)

    assert "files are as they were" in refusal(write, LATER)
    assert found() == OWN | EARLIER


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(monkeypatch):
    def refuse(number, *paths):
        if number % 3 < 2:
            raise PermissionError(errno.EACCES, "The file is in use")

    before_renames(monkeypatch, refuse)
    write(LATER)

    assert found() == OWN | LATER


def test_files_that_cannot_be_moved_back_are_kept_and_the_error_says_where(monkeypatch):
    def refuse(number, *paths):
        if number > 1:
            raise OSError(errno.EIO, "The drive has gone")

    before_renames(monkeypatch, refuse)

    assert "are in 'hrasim-unfinished-write'" in refusal(write, LATER)
    assert Path("hrasim-unfinished-write/old/result.nc").read_bytes() == b"earlier"


@needs_fork
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_to_stop_waits_for_the_write_and_is_then_obeyed(monkeypatch, name):
    number = getattr(signal, name)

    assert write_and_signal(monkeypatch, LATER, 2, number) == -number
    assert found() == OWN | LATER


@needs_fork
@pytest.mark.parametrize("rename", RENAMES)
def test_a_kill_leaves_no_mix_and_the_next_write_finishes_the_job(monkeypatch, rename):
    assert write_and_signal(monkeypatch, LATER, rename, signal.SIGKILL) == -signal.SIGKILL
    assert not {b"earlier", b"later"} <= set(shown().values())

    write({"other.nc": b"other"})

    assert shown() == OWN | (LATER if rename else EARLIER) | {"other.nc": b"other"}
    assert "hrasim-unfinished-write" not in found()


@needs_fork
def test_opening_a_result_that_a_kill_left_out_finishes_the_job(monkeypatch, capsys):
    files = LATER | {"result.nc": (DATA / "format-1.nc").read_bytes()}
    write_and_signal(monkeypatch, files, 3, signal.SIGKILL)
    assert shown() == OWN

    assert hrasim.open_result("result.nc").attrs["analysis"] == "run"
    assert found() == OWN | files
    assert "Finishing a write in '.' that was cut short" in capsys.readouterr().err


def test_writers_take_turns(monkeypatch):
    monkeypatch.setattr(swap, "_LONGEST_SWAP", 600)
    versions = [dict.fromkeys(LATER, b"run %d" % number) for number in range(4)]

    with ThreadPoolExecutor(4) as pool:
        for _ in range(10):
            list(pool.map(write, versions))
            assert found() in [OWN | version for version in versions]


def test_only_drafts_that_are_long_abandoned_are_removed():
    for name in (".hrasim-draft-old", ".hrasim-draft-recent"):
        Path(name, "new").mkdir(parents=True)
    os.utime(".hrasim-draft-old", (0, 0))

    write(LATER)

    assert found() == OWN | LATER | {".hrasim-draft-recent": False}


@pytest.mark.parametrize("name", ["report.html", "hrasim-unfinished-write"])
def test_a_folder_of_the_users_that_is_in_the_way_is_kept(name):
    Path(name).mkdir()
    Path(name, "mine").touch()

    assert f"'{name}'" in refusal(write, LATER)
    assert found() == OWN | EARLIER | {name: False} and Path(name, "mine").exists()


def test_a_folder_that_windows_will_not_write_in_is_tried_once(monkeypatch):
    """There `os.access` says yes, and `tempfile` would try two thousand million names."""
    tries = []

    def refuse(path, *arguments, **keywords):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "mkdir", refuse)
        patch.setattr(tempfile, "_get_candidate_names", None)
        message = refusal(check_writable, Path("results"))

    assert "Cannot write in 'results': Access is denied" in message and len(tries) == 1
