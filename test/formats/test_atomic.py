import errno
import os

import pytest

from patrol_adapt.formats.atomic import require_writable, write_atomically
from support.map_samples import refusal, written


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = written(tmp_path, "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space") as caught:
        write_atomically(path, "new")
    assert caught.value.filename == str(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_keeps_permissions_and_links(tmp_path):
    path, link = written(tmp_path, "old"), tmp_path / "link"
    path.chmod(0o600)
    link.symlink_to(path)
    write_atomically(link, "né")
    assert link.is_symlink()
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == ("né".encode(), 0o600)


def test_writes_into_a_pipe(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"data")
        assert reader.read() == b"data"


def test_checks_an_output_beforehand(tmp_path):
    require_writable(tmp_path / "new", inputs=(None, tmp_path / "other"))
    assert "replace an input" in refusal(require_writable, tmp_path / "a", inputs=[tmp_path / "a"])
    with pytest.raises(FileNotFoundError):
        require_writable(tmp_path / "missing" / "new")
    with pytest.raises(IsADirectoryError):
        require_writable(tmp_path)
