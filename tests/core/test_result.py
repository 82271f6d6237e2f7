import json
import pickle

import numpy as np
import pandas as pd
import pytest

import ttikit
from ttikit.core.atomic_files import atomically
from ttikit.core.result import from_json


@pytest.fixture
def result():
    table = {"day": np.array(["2021-01-02"], "datetime64[s]"), "x": [np.inf], "n": [3], "ok": [True], "id": ["007"]}
    return ttikit.Result("delve", {"a": [1]}, {"r": np.nan}, tables={"t": table, "empty": {"a": np.zeros(0)}}, seed=2)


def test_json_is_strict_and_reads_back_whole(result):
    document = json.loads(result.to_json(), parse_constant=pytest.fail)
    assert document["summary"] == {"r": None}
    assert document["tables"]["t"] == [{"day": "2021-01-02", "x": None, "n": 3, "ok": True, "id": "007"}]
    again = from_json(result.to_json(), "test")
    assert again.to_json() == result.to_json() == pickle.loads(pickle.dumps(result)).to_json()
    pd.testing.assert_frame_equal(again.tables["t"].drop(columns="x"), result.tables["t"].drop(columns="x"))


def test_it_cannot_be_changed(result):
    before = result.to_json()
    with pytest.raises(TypeError):
        result.summary["r"] = 1
    with pytest.raises(AttributeError):
        result.seed = 1
    table = result.tables["t"]
    table["n"] = 9
    result.parameters["a"].append(2)
    assert result.to_json() == before


@pytest.mark.parametrize(
    ("text", "message"),
    [("[]", "not a result"), ("{", "not a result"), ("{}", "format_version"), ('{"format_version": 99}', "Upgrade")],
)
def test_other_files_are_refused(text, message):
    with pytest.raises(ttikit.InputError, match=message):
        from_json(text, "test")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "kept.txt"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomically(target) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
