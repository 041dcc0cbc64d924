import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "bindings/python/README.md"])
def test_the_examples_run(repository, run_examples, page):
    assert run_examples(repository / page)["legs"] == {"ant": 6, "spider": 8}
