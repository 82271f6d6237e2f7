import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import Figure

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from past_limits import run_under_a_memory_cap


def measure():
    with TemporaryDirectory() as folder:
        slowest = max(seconds for _, seconds in run_under_a_memory_cap(Path(folder)).values())
    yield Figure("the slowest answer to input at or past a limit", slowest, "s", 10)
