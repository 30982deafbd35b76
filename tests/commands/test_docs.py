"""The docs' commands print what the docs show."""

import re
from pathlib import Path

import pytest

from rlnc_multicast._sources import ROOT


@pytest.mark.parametrize(
    "page",
    [
        "../README.md",
        "measured.md",
        "messages.md",
        *(pytest.param(page, marks=pytest.mark.slow) for page in ("commands.md", "codes.md")),
    ],
)
def test_a_page(command, page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    for script in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(script, {})
    text = text.replace("$ . .venv/bin/activate\n", "")
    steps = re.findall(r"^\$ (\S+) (.*?)(?: > (.*))?\n((?:[^$`].*\n)*)", text, re.MULTILINE)
    assert len(steps) == text.count("\n$ ") > 0
    for program, line, target, shown in steps:
        if program == "cat":
            printed = Path(line).read_text(encoding="utf-8")
        else:
            _, printed, error = command(line)
            if target:
                Path(target).write_text(printed, encoding="utf-8")
            printed = error if target else error + printed
        assert printed == shown, line
