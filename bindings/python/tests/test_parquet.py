"""Parquet and Arrow files that other libraries wrote, read by the command and by `build`."""

import datetime
import os
import random
from decimal import Decimal
from pathlib import Path

import polars
import pyarrow
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet
import pytest

import fks
from fks.shards import build_shard

ROWS = 500
TABLE = pyarrow.table(
    {
        "country": [("DE", "FR", "a/b")[n % 3] for n in range(ROWS)],
        "postcode": pyarrow.array(range(ROWS), "uint32"),
        "lat": pyarrow.array([n / 4 if n % 7 else None for n in range(ROWS)], "float32"),
        "name": [f"town {n}" for n in range(ROWS)],
    }
)
CHOICE = ["--key", "country,postcode", "--value", "lat,name"]


@pytest.fixture
def built(shell):
    """Builds an image with the command, and gives its bytes."""

    def run(*words):
        outcome = shell("build", *words, "-qo", "out.fks")
        assert (outcome.returncode, outcome.stderr) == (0, "")
        return Path("out.fks").read_bytes()

    return run


@pytest.fixture
def from_csv(built):
    pyarrow.csv.write_csv(TABLE, "a.csv")
    return built("a.csv", *CHOICE, "--key-type", "str,u32", "--value-type", "f32,str")


@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "zstd", "lz4", "brotli"])
def test_each_codec_of_parquet_gives_the_image_of_csv(built, from_csv, codec):
    pyarrow.parquet.write_table(TABLE, "a.parquet", compression=codec, row_group_size=128)
    polars.from_arrow(TABLE).write_parquet("b", compression=codec.replace("none", "uncompressed"))
    assert built("a.parquet", *CHOICE) == built("b", *CHOICE) == from_csv


@pytest.mark.parametrize("codec", [None, "zstd", "lz4"])
@pytest.mark.parametrize("writer", [pyarrow.ipc.new_file, pyarrow.ipc.new_stream])
def test_arrow_files_and_streams_do_too(built, from_csv, writer, codec):
    options = pyarrow.ipc.IpcWriteOptions(compression=codec)
    with writer("a.arrow", TABLE.schema, options=options) as file:
        file.write_table(TABLE, max_chunksize=128)
    assert built("a.arrow", *CHOICE) == from_csv


def test_a_folder_is_one_table(built, from_csv):
    os.mkdir("plain")
    pyarrow.parquet.write_table(TABLE[:200], "plain/part-0.parquet")
    pyarrow.parquet.write_table(TABLE[200:].select([3, 2, 1, 0]), "plain/part-1.parquet")
    Path("plain/_SUCCESS").touch()
    Path("plain/.part-0.parquet.crc").write_text("not a table")
    assert built("plain", *CHOICE) == from_csv
    pyarrow.parquet.write_to_dataset(TABLE, "hive", ["country"])
    assert fks.open(built("hive", *CHOICE)) == fks.open(from_csv)


def test_other_types_are_stored_as_their_text(shell, built):
    table = pyarrow.table({"day": [datetime.date(2024, 2, 29)], "price": [Decimal("1.50")]})
    pyarrow.parquet.write_table(table, "a.parquet")
    refused = shell("build", "a.parquet", "-o", "a.fks").stderr
    assert 'in the column "day"' in refused
    assert "the type str with --key-type" in refused
    found = fks.open(built("a.parquet", "--key-type", "str", "--value-type", "f64"))
    assert found == {"2024-02-29": 1.5}


def test_a_field_that_does_not_fit_has_a_row_and_a_column(shell):
    pyarrow.parquet.write_table(TABLE, "a.parquet", row_group_size=100)
    refused = shell("build", "a.parquet", *CHOICE, "--key-type", "str,u8", "-o", "a.fks")
    assert refused.returncode == 2
    assert 'in row 257 of a.parquet, in the column "postcode"' in refused.stderr


@pytest.mark.parametrize("name", ["a.parquet", "a.arrow"])
def test_a_truncated_file_is_an_error(shell, name):
    write = pyarrow.parquet.write_table if name == "a.parquet" else pyarrow.feather.write_feather
    write(TABLE, name)
    whole = Path(name).read_bytes()
    for length in 8, len(whole) // 2, len(whole) - 1:
        Path(name).write_bytes(whole[:length])
        refused = shell("build", name, *CHOICE, "-o", "a.fks")
        assert refused.returncode == 2
        assert refused.stderr.startswith(f"error: cannot read {name} as ")
        assert "help: check that the file is whole" in refused.stderr
    assert os.listdir() == [name]


def test_a_damaged_page_is_an_error(shell):
    pyarrow.parquet.write_table(TABLE, "a.parquet", compression="none", write_page_checksum=True)
    Path("a.parquet").write_bytes(Path("a.parquet").read_bytes().replace(b"town 77", b"town 7?"))
    refused = shell("build", "a.parquet", *CHOICE, "-o", "a.fks")
    assert refused.returncode == 2
    assert refused.stderr.startswith("error: cannot read a.parquet as parquet")


@pytest.mark.filterwarnings("ignore::fks.InputWarning")
@pytest.mark.parametrize("write", [pyarrow.parquet.write_table, pyarrow.feather.write_feather])
def test_no_damage_causes_a_panic(write, capfd):
    write(TABLE[:20], "whole")
    whole, chance, refusals = Path("whole").read_bytes(), random.Random(0), []
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[chance.randrange(8, len(whole))] ^= 1 << chance.randrange(8)
        Path("damaged").write_bytes(damaged)
        try:
            fks.build("damaged", "a.fks", key=[1, 2], value=[3, 4])
        except fks.Error as error:
            refusals.append(str(error))
    assert refusals
    assert all("\n  help: " in refusal for refusal in refusals)
    assert capfd.readouterr().err == ""


def test_build_takes_text_as_a_name_and_counts_skipped_rows(image):
    table = pyarrow.table({"2": ["a", None], "1": [5, 6]})
    pyarrow.parquet.write_table(table, "a.parquet")
    assert image("a.parquet", key="2", value="1", missing="skip") == {"a": 5}
    assert image("a.parquet", key="1", value="2", set=True) == {5, 6}
    assert build_shard("a.parquet", "folder", 0, 1, missing="skip").rows == 2
