import errno
import json
import signal
from pathlib import Path

import pytest

from cracklife.errors import CracklifeError, InputError
from cracklife.report.folder import MANIFEST, write_folder, write_new_folder


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.is_dir() or path.read_bytes() for path in folder.rglob("*")}


def visible(folder):
    return {name: content for name, content in snapshot(folder).items() if name != MANIFEST}


def full_disk(path):
    path.write_text("half")
    raise OSError(errno.ENOSPC, "No space left on device")


def interrupted(path):
    raise KeyboardInterrupt


def test_a_second_run_replaces_the_first_and_leaves_strangers(tmp_path):
    write_folder(tmp_path, {"a.csv": "1", "b.csv": b"2"})
    (tmp_path / "notes.txt").write_text("mine")
    write_folder(tmp_path, {"a.csv": "3", "c.svg": lambda path: path.write_text("4")})
    assert visible(tmp_path) == {"a.csv": b"3", "c.svg": b"4", "notes.txt": b"mine"}


def test_a_strangers_file_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match=r"report\.html: was not written by cracklife"):
        write_folder(tmp_path, {"a.csv": "1", "report.html": "ours"})
    assert snapshot(tmp_path) == {"report.html": b"mine"}


def test_a_file_that_was_edited_is_the_users(tmp_path):
    write_folder(tmp_path, {"a.csv": "1"})
    (tmp_path / "a.csv").write_text("edited")
    with pytest.raises(InputError, match="changed since"):
        write_folder(tmp_path, {"a.csv": "2"})
    write_folder(tmp_path, {"b.csv": "2"})
    assert visible(tmp_path) == {"a.csv": b"edited", "b.csv": b"2"}


def test_our_own_file_is_safe_once_it_is_an_input(tmp_path):
    write_folder(tmp_path, {"flaws.csv": "1"})
    with pytest.raises(InputError, match="is an input"):
        write_folder(tmp_path, {"flaws.csv": "2"}, [tmp_path / "flaws.csv"])
    write_folder(tmp_path, {"lives.csv": "2"}, [tmp_path / "flaws.csv"])
    assert visible(tmp_path) == {"flaws.csv": b"1", "lives.csv": b"2"}


def test_a_link_is_not_written_through(tmp_path):
    write_folder(tmp_path / "out", {"a.csv": "1"})
    (tmp_path / "out" / "a.csv").rename(tmp_path / "kept.csv")
    (tmp_path / "out" / "a.csv").symlink_to(tmp_path / "kept.csv")
    with pytest.raises(InputError):
        write_folder(tmp_path / "out", {"a.csv": "2"})
    assert (tmp_path / "kept.csv").read_text() == "1"


def test_the_list_of_our_files_reaches_nothing_outside_the_folder(tmp_path):
    out = tmp_path / "out"
    write_folder(out, {"a.csv": "1"})
    (tmp_path / "outside.csv").write_text("1")
    digest = json.loads((out / MANIFEST).read_text())["cracklife"]["a.csv"]
    listed = {"../outside.csv": digest, str(tmp_path / "outside.csv"): digest}
    (out / MANIFEST).write_text(json.dumps({"cracklife": listed}))
    write_folder(out, {"b.csv": "2"})
    assert (tmp_path / "outside.csv").exists()


@pytest.mark.parametrize(("failure", "raised"), [(full_disk, CracklifeError), (interrupted, KeyboardInterrupt)])
@pytest.mark.parametrize("is_new", [True, False])
def test_a_failure_while_writing_changes_nothing(tmp_path, failure, raised, is_new):
    out = tmp_path / "runs" / "out"
    if not is_new:
        write_folder(out, {"a.csv": "old"})
    before = snapshot(tmp_path)
    with pytest.raises(raised):
        write_folder(out, {"a.csv": "new", "b.csv": failure})
    assert snapshot(tmp_path) == before


def during_rename(monkeypatch, number, action):
    calls, rename = [], Path.replace

    def replace(source, target):
        calls.append(source)
        if len(calls) == number:
            action()
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("number", range(1, 7))
def test_a_failure_at_any_rename_is_rolled_back(tmp_path, monkeypatch, number):
    def locked():
        raise PermissionError(errno.EACCES, "open in another program")

    write_folder(tmp_path, {"a.csv": "old", "b.csv": "old"})
    before = snapshot(tmp_path)
    during_rename(monkeypatch, number, locked)
    with pytest.raises(CracklifeError, match="open in another program"):
        write_folder(tmp_path, {"a.csv": "new", "b.csv": "new"})
    assert snapshot(tmp_path) == before


def test_ctrl_c_among_the_renames_waits_for_them(tmp_path, monkeypatch, ctrl_c_works):
    write_folder(tmp_path, {"a.csv": "old", "b.csv": "old"})
    during_rename(monkeypatch, 3, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path, {"a.csv": "new", "b.csv": "new"})
    assert visible(tmp_path) == {"a.csv": b"new", "b.csv": b"new"}


@pytest.fixture
def ctrl_c_works():
    """A shell's background job starts with the signal ignored."""
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, former)


def test_a_file_cannot_be_the_folder(tmp_path):
    (tmp_path / "case.toml").write_text("")
    with pytest.raises(InputError, match="is a file"):
        write_folder(tmp_path / "case.toml" / "out", {"a.csv": "1"})


def test_a_new_folder_is_never_an_old_one(tmp_path):
    write_new_folder(tmp_path / "example", {"case.toml": "1", "data/a.csv": "2"})
    with pytest.raises(InputError, match="exists already"):
        write_new_folder(tmp_path / "example", {"case.toml": "3"})
    assert snapshot(tmp_path / "example") == {"case.toml": b"1", "data": True, "data/a.csv": b"2"}
