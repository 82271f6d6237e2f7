"""Run by itself, this prints the figures for each file."""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import Figure

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import oversized

from ttikit.reading.files import MAX_FILE_BYTES

_CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from ttikit.cli.app import main
try:
    main()
finally:
    print([line for line in open("/proc/self/status") if "VmHWM" in line][0].split()[1])
"""


def refusals(names=()):
    """Each file's name and size, and the seconds and peak megabytes of the whole command that refuses it."""
    with TemporaryDirectory() as folder:
        for name, (make, words) in (oversized.packing(MAX_FILE_BYTES) | oversized.QUICK | oversized.SLOW).items():
            if names and name not in names:
                continue
            size = (Path(folder) / name).write_bytes(make())
            is_settings = name.endswith((".toml", ".yaml"))
            given = ["--params", name] if is_settings else ["--set", f'programme.test_to_result={{file="{name}"}}']
            command = [sys.executable, "-c", _CAPPED, "run", "renewal", *given]
            start = time.perf_counter()
            done = subprocess.run(command, capture_output=True, text=True, cwd=folder, timeout=60)
            assert done.returncode == 2 and words in " ".join(done.stderr.split()), (name, done.stderr)
            yield name, size, time.perf_counter() - start, int(done.stdout) / 1024


def measure():
    _, _, seconds, megabytes = zip(*refusals(), strict=True)
    yield Figure(f"the slowest refusal of {len(seconds)} small files that hold too much", max(seconds), "s", 10)
    yield Figure("peak memory for those", max(megabytes), "MB", 2000)


if __name__ == "__main__":
    for name, size, seconds, megabytes in refusals(sys.argv[1:]):
        print(f"{name:20} {size / 1000:7,.0f} kB {seconds:5.1f} s {megabytes:6,.0f} MB", flush=True)
