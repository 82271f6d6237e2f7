"""What one visitor may ask of the server. The command line has far higher limits."""

from ttikit.analysis.description import leaves
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters

UPLOAD_BYTES = 20_000_000
UPLOAD_FILES = 10
SWEEP_POINTS = 2500
OPTIONS = 6
JOB_SECONDS = 120
READ_SECONDS = 60
READ_MEMORY_BYTES = 2_000_000_000
READ_ROWS, READ_CELLS = 2_000_000, 20_000_000
_SIMULATED_CASES = 20_000_000
# The keys that set the amount of work, by their last part. The page does not sweep or solve for these.
WORK = {
    "outbreaks": 20_000,
    "max_cases": 100_000,
    "max_days": 2000,
    "initial_cases": 100_000,
    "cases": 1_000_000,
    "samples": 20_000,
    "line_list": 20_000,
    "draws": 1024,
}
UPLOAD_RULE = f"Upload up to {UPLOAD_FILES} files and {UPLOAD_BYTES // 10**6} MB at a time."
STATEMENT = (
    f"Limits on this page: uploads of {UPLOAD_BYTES // 10**6} MB and {UPLOAD_FILES} files at a time, "
    f"{_SIMULATED_CASES // 10**6} million simulated cases, {SWEEP_POINTS:,} sweep points, and {JOB_SECONDS // 60} "
    "minutes for each answer. The command line goes much further."
)


def check_work(parameters: BaseParameters) -> None:
    values = {key: value for key, _, value in leaves(parameters)}
    for key, value in values.items():
        name = key.rpartition(".")[2]
        if name in WORK and (value or 0) > WORK[name]:
            raise InputError(f"is above this page's limit of {WORK[name]:,}. The command line allows more.", key)
        if name == "outbreaks" and value * values[key.replace(name, "max_cases")] > _SIMULATED_CASES:
            raise InputError(f"times max_cases is above this page's limit of {_SIMULATED_CASES:,}.", key)
