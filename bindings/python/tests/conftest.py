import re
import runpy
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

import fks


@pytest.fixture
def repository():
    return Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def image():
    """Builds an image and opens it."""
    numbers = count()

    def built(source, **options):
        path = f"{next(numbers)}.fks"
        fks.build(source, path, **options)
        return fks.open(path)

    return built


@pytest.fixture
def files():
    """Gives the bytes of each file in a folder, by its name."""
    return lambda folder: {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def shell():
    """Runs the command that the package installed."""

    def run(*words, text=""):
        command = [Path(sys.executable).with_name("fks"), *words]
        return subprocess.run(command, input=text, capture_output=True, text=True, check=False)

    return run


@pytest.fixture
def run_examples(repository):
    """Runs the Python of a page, and gives its variables."""

    def run(page, **given):
        Path("fixtures").symlink_to(repository / "fixtures")
        Path("example.py").write_text(
            "".join(re.findall(r"(?s)```python\n(.*?)```", page.read_text()))
        )
        return runpy.run_path("example.py", given)

    return run
