"""Files that store instants, with a zone for each column."""

import duckdb
import pytest
import r_files as r

from ttikit import Scenario
from ttikit.reading import files
from ttikit.reading.formats import parquet

# In seconds from 1970: times of day on 1 to 4 February 2021, each with a result 30 hours later.
TESTED = [1_612_137_600 + 86_400 * day + 4_000 * (day + 1) for day in range(4)]
RESULTS = [moment + 30 * 3600 for moment in TESTED]
ZONES = [("Asia/Seoul", "UTC"), ("America/St_Johns", "Asia/Kolkata"), ("Asia/Seoul", "Asia/Seoul")]


def mean_delay(name, data):
    with files.only({name: data}):
        return float(Scenario(programme={"test_to_result": {"file": name}}).programme.test_to_result)


@pytest.mark.parametrize("zones", ZONES)
def test_a_delay_in_r_data_does_not_depend_on_its_zones(zones):
    tested, result = (
        r.reals(moments, class_=r.texts("POSIXct", "POSIXt"), tzone=r.texts(zone))
        for moments, zone in zip((TESTED, RESULTS), zones, strict=True)
    )
    assert mean_delay("t.rds", r.rds(r.frame(4, tested=tested, result=result))) == pytest.approx(1.25)


@pytest.mark.parametrize("zones", [*ZONES, ("-03:30", "+01:00")])
def test_a_delay_in_parquet_does_not_depend_on_its_zones(zones, tmp_path, monkeypatch):
    rows = f"SELECT to_timestamp(unnest({TESTED})) AS tested, to_timestamp(unnest({RESULTS})) AS result"
    duckdb.sql(rows).write_parquet(str(tmp_path / "t.parquet"))
    # Only pyarrow writes the note that holds the zones.
    monkeypatch.setattr(parquet, "column_zones", lambda *_: dict(zip(("tested", "result"), zones, strict=True)))
    # Delays are cached by name and content, and the content is always the same.
    assert mean_delay(f"{tmp_path.name}.parquet", (tmp_path / "t.parquet").read_bytes()) == pytest.approx(1.25)
