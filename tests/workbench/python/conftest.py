import json
import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # What the tests start is either built with the sanitizers, or has no use for them.
    monkeypatch.delenv("LD_PRELOAD", raising=False)


@pytest.fixture
def source():
    return Path(__file__).parents[3]


@pytest.fixture
def program():
    """Runs the program with --json, and gives the document."""

    def run(*arguments):
        command = [os.environ["MINFILT"], *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)

    return run
