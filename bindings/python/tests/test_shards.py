import os
import pickle

import pyarrow
import pytest

import fks
from fks.shards import build_shard, commit, shard_of

ENTRIES = {f"Key {n}": n for n in range(100)}


def built(entries=ENTRIES, shards=3, **options):
    parts = [{} for _ in range(shards)]
    for key, value in entries.items():
        parts[shard_of(key, shards, ignore_case=options.get("ignore_case"))][key] = value
    return [build_shard(part, "f", n, shards, **options) for n, part in enumerate(parts)]


def test_a_folder_opens_as_an_image(image):
    found = image(ENTRIES, shards=4)
    found.verify()
    found.advise("random")
    assert found == pickle.loads(pickle.dumps(found)) == ENTRIES
    assert found.get_many(pyarrow.array(["Key 7", "x"])).to_pylist() == [7, None]
    assert found.stats()["shards"] == 4


def test_the_three_calls_give_what_one_machine_does(files):
    shards = built(ignore_case=True)
    with pytest.raises(OSError, match="no manifest"):
        fks.open("f")
    commit("f", [*shards, *built(ignore_case=True)], rows=100)
    fks.build(ENTRIES, "one", shards=3, ignore_case=True)
    assert files("f") == files("one")


def test_an_array_is_routed_as_its_keys_are():
    keys = [*range(-5, 300), None]
    homes = [shard_of(key, 9, key_type="u8") for key in keys]
    assert shard_of(pyarrow.array(keys), 9, key_type="u8").to_pylist() == homes
    assert set(homes[5:261]) == set(range(9))
    assert set(homes[:5] + homes[261:]) == {None}


def test_a_key_of_another_shard_is_refused():
    with pytest.raises(fks.Error, match="belongs in shard"):
        build_shard(ENTRIES, "f", 0, 3)
    assert os.listdir("f") == []


def test_a_doubtful_commit_leaves_the_old_table():
    fks.build({"old": 1}, "f", shards=2)
    shards, others = built(), built({key: -1 for key in ENTRIES})
    for given, rows, message in [
        ([], None, "shard 0 of 1 was not built"),
        (shards[::2], None, "shard 1 of 3 was not built"),
        ([*shards, others[0]], None, "built twice"),
        ([*shards[:2], built(shards=4)[2]], None, "different numbers"),
        (shards, 101, "100 rows, not 101"),
        ([*shards[:2], built(value_type="u8")[2]], None, "its types"),
        ([*shards[:2], shards[2]._replace(keys=1)], None, "not the one"),
        ([*shards[:2], shards[2]._replace(fingerprint=1)], None, "is missing"),
    ]:
        with pytest.raises(fks.Error, match=message):
            commit("f", given, rows=rows)
        assert fks.open("f") == {"old": 1}
    commit("f", shards)
    assert fks.open("f") == ENTRIES
    assert len(os.listdir("f")) == 1 + 3 + 2


def test_a_job_whose_shards_another_build_removed_cannot_commit():
    built = [build_shard(["ant"], "table", 0, 1)]
    fks.build(["bee"], "table", shards=1)
    with pytest.raises(fks.Error, match="no other build commit there"):
        commit("table", built)
    assert fks.open("table") == {"bee"}
