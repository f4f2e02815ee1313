from types import SimpleNamespace

import pytest
from helpers import noise

from helberg_stream.cli import run


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Run a command line in this process, in a folder that holds the file `data`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").write_bytes(noise(20_000))

    def command(line, status=0):
        result = run(line.split() if isinstance(line, str) else line)
        out, err = capfd.readouterr()
        assert result == status, err
        return SimpleNamespace(out=out, err=err)

    return command
