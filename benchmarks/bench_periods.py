from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import Figure, in_new_process

from ttikit.records.line_lists import synthetic

PERIODS = 24


def timed(rows):
    """Seconds and peak megabytes for synthetic line lists of at least `rows` rows, checked against their truth."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        truth = synthetic.write_line_lists(folder, int(1.002 * rows / synthetic.ROWS_PER_PERSON), PERIODS, seed=1)
        config = folder / "records.toml"
        config.write_text(f"[periods]\nstart = {synthetic.START}\ncount = {PERIODS}\n{synthetic.MAPPING}")
        return in_new_process(
            f"import ttikit; result = ttikit.periods({str(config)!r})\n"
            f"assert result.summary['rows_read'] >= {rows}\n"
            f"assert result.tables['periods'].household_contacts.tolist() == {truth.household_contacts.tolist()}"
        )


def measure():
    small, _ = timed(2_000_000)
    large, megabytes = timed(20_000_000)
    yield Figure("20 million synthetic line-list rows", large, "s", 60)
    yield Figure("peak memory for those", megabytes / 1024, "GB", 4)
    yield Figure("time, 20 million rows over 2 million", large / small, "×", 11)
