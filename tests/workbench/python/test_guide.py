"""The Python blocks of the docs run in order, and print their text blocks."""

import re
from pathlib import Path

import pytest


@pytest.mark.parametrize(("page", "files"), [("README.md", []), ("docs/python.md", ["widths.png", "fir/Makefile"])])
def test_a_page_runs_and_prints_what_it_shows(source, capsys, page, files):
    text = (source / page).read_text()
    blocks = re.findall(r"^```python\n(.*?)^```\n(?:\n```output\n(.*?)^```)?", text, re.M | re.S)
    assert any(shown for _, shown in blocks)
    names = {}
    for code, shown in blocks:
        exec(code, names)
        assert capsys.readouterr().out == shown
    assert all(Path(file).stat().st_size > 0 for file in files)
