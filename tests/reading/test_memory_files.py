"""Data frames, and files that a library reads, never reach the disk."""

import gc
import pickle
import tempfile

import pandas as pd
import pytest
from oversized import parquet, spss

import ttikit
from ttikit import InputError, Scenario
from ttikit.reading import files, memory_files
from ttikit.reading.choices import Choices, TableFile
from ttikit.reading.frames import as_path
from ttikit.reading.reader import read_table
from ttikit.records.line_lists.database import scratch
from ttikit.records.line_lists.scanner import scan_file


def survey(age):
    return pd.DataFrame({"age": [age, 8], "home": [2, 3], "work": [3, 10], "other": [5, 1]})


def move_on():
    """As a long session does."""
    for number in range(10):
        as_path(pd.Series([number]))
    gc.collect()


def test_nothing_is_copied_to_disk(tmp_path, monkeypatch):
    given = {"t.parquet": parquet("SELECT 1 AS delay"), "t.sav": spss()}
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with files.only(given):
        assert [read_table(name).grid.tolist() for name in given] == [[["1"]]] * 2
    assert read_table(as_path(pd.DataFrame({"delay": [1]}))).grid.tolist() == [["1"]]
    with scratch(1, 1, str(tmp_path)) as db:
        scan = scan_file(db, "cases", as_path(pd.DataFrame({"id": ["007", "b"], "n": [1, None]})), [], Choices())
        assert db.rows(f"SELECT c0, c1 FROM {next(iter(scan.attempts))[0]}") == [("007", "1.0"), ("b", None)]
        assert not list(db.folder.iterdir())


@pytest.mark.parametrize("given", [lambda frame: frame, lambda frame: {"file": frame}])
def test_a_frame_lasts_as_long_as_a_scenario_that_has_it(given):
    scenario = Scenario(population={"contacts": given(survey(31))}).replace({"name": "Changed"})
    move_on()
    assert ttikit.assess(scenario, models="renewal").summary["r_tti"] > 0


def test_a_frame_that_nothing_uses_is_dropped_but_travels_in_a_pickle():
    source = TableFile(file=survey(32))
    path, pickled = "".join(source.file), pickle.dumps(source)
    move_on()
    assert len(read_table(path)) == 2
    del source
    assert memory_files.find(path) is None
    with pytest.raises(InputError, match="no longer in memory"):
        read_table(path)
    assert len(read_table(pickle.loads(pickled).file)) == 2


def test_a_worker_gets_a_frame_and_a_visitor_does_not():
    path = as_path(survey(33))
    with files.recording() as copies:
        files.fingerprint(path)
    with files.only(copies):
        assert len(read_table(path)) == 2
    with files.only({}), pytest.raises(InputError, match="not among the files"):
        read_table(path)
