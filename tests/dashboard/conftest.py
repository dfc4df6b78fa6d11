import pytest

from dashboard.cli import main


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """`run(line)` gives the status, output and errors of a command, in an empty folder with an empty cache."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SAMARITAN_CACHE_DIR", str(tmp_path / "cache"))

    def run(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return run
