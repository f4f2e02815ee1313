"""The examples in the docs, in examples/ and in the docstrings all run."""

import doctest
import importlib
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import helberg_stream

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    """Installing and `make` stand in blocks marked bash, which are not run."""
    return [
        pytest.param(block, id=f"{page.name}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        )
    ]


@pytest.mark.parametrize("block", blocks("python"))
def test_python_in_the_docs(block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(block, {})


@pytest.mark.parametrize("block", blocks("sh"))
def test_commands_in_the_docs(block, tmp_path):
    (tmp_path / "notes.txt").write_text("Some notes.\n" * 200)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", block], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [heading.replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    ("name", "last_line"),
    [
        ("asyncio_link", "b'WORLD'"),
        ("dna_pool", "restored 2200 bytes"),
        ("paper_code", "decoded codeword number 1"),
        ("protect_a_file", "restored protect_a_file.py"),
        ("serial_link", "0 messages lost"),
    ],
)
def test_examples(name, last_line):
    command = [sys.executable, "-W", "error", ROOT / "examples" / f"{name}.py"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stdout.splitlines()[-1].startswith(last_line)
    assert result.stderr == ""


def test_docstrings():
    found = pkgutil.walk_packages(helberg_stream.__path__, "helberg_stream.")
    names = [each.name for each in found if not each.name.endswith("__main__")]
    modules = [helberg_stream, *map(importlib.import_module, names)]
    failed, attempted = map(sum, zip(*map(doctest.testmod, modules), strict=True))
    assert (failed, attempted > 10) == (0, True)
