import re
import runpy
from pathlib import Path

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "bindings/python/README.md"])
def test_the_examples_run(repository, page):
    blocks = re.findall(r"(?s)```python\n(.*?)```", (repository / page).read_text())
    assert blocks
    Path("fixtures").symlink_to(repository / "fixtures")
    Path("example.py").write_text("".join(blocks))
    runpy.run_path("example.py")
