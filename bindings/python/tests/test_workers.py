import multiprocessing
import operator
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
import pytest

import fks


def test_a_pickle_is_a_path_and_a_fingerprint(image):
    squares = image({n: n * n for n in range(10_000)})
    pickled = pickle.dumps(squares)
    assert len(pickled) < 100 + len(squares.path)
    os.chdir("/")
    assert pickle.loads(pickled) == squares

    fks.build({1: 2}, squares.path)
    assert squares[3] == 9
    with pytest.raises(fks.Error, match="has changed"):
        pickle.loads(pickled)
    os.remove(squares.path)
    with pytest.raises(FileNotFoundError):
        pickle.loads(pickled)


def test_the_form_of_a_pickle_stays(image):
    odd = image([1, 3])
    saved = f"cfks._image\n_reopen\n(V{odd.path}\nI{odd.fingerprint}\ntR."
    assert pickle.loads(saved.encode()) == {1, 3}


def test_bytes_have_no_path_to_send(image):
    with pytest.raises(TypeError, match="opened from bytes"):
        pickle.dumps(fks.open(Path(image([1]).path).read_bytes()))


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_processes_share_an_image(image, method):
    legs = image({"ant": 6, "spider": 8})
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.starmap(operator.getitem, [(legs, "ant"), (legs, "spider")]) == [6, 8]
        with pytest.raises(fks.Error, match="duplicate key"):
            pool.apply(fks.build, (["a", "a"], "twice.fks"))


def test_threads_share_an_image(image):
    keys = numpy.arange(100_000)
    found = image(zip(keys, -keys, strict=True))

    def work(turn):
        return sum(found.values()) if turn % 2 else found.get_many(keys).sum().as_py()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(16))) == {-keys.sum()}
