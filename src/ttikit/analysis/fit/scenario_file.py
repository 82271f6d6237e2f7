"""A fit's scenario as a commented file, with its draws beside it."""

import os
from itertools import count
from pathlib import Path

from ttikit.core.atomic_files import BYTE_ORDER_MARK, check_writable, write_csv
from ttikit.core.result import Result, records
from ttikit.scenario.schema import Scenario


def _draws_text(result: Result) -> str:
    return str(result.tables["draws"].to_csv(index=False, lineterminator="\n"))


def draws_path(result: Result, path: str | os.PathLike[str]) -> Path | None:
    """The first name that is free, or that holds these very draws. Another scenario may rely on any other file."""
    if not len(result.tables["draws"]):
        return None
    content = (BYTE_ORDER_MARK + _draws_text(result)).encode()

    def will_do(file: Path) -> bool:
        try:
            return not os.path.lexists(file) or (file.stat().st_size == len(content) and file.read_bytes() == content)
        except OSError:
            return False

    names = (f"{Path(path).stem}-draws{f'-{number}' * (number > 1)}.csv" for number in count(1))
    return next(filter(will_do, map(Path(path).with_name, names)))


def remarks_on(result: Result) -> dict[str, str]:
    remarks = {row["key"]: f"{row['how']}: {row['basis']}" for row in records(result.tables["values"])}
    return remarks | {"uncertainty.draws": "drawn together, so that each draw gives back what was measured"}


def save_scenario(result: Result, path: str | os.PathLike[str]) -> None:
    scenario, draws = Scenario(**result.parameters["scenario"]), draws_path(result, path)
    check_writable(path)
    if draws and not draws.exists():
        write_csv(draws, _draws_text(result))
    scenario._save(path, remarks_on(result), draws.name if draws else None)
