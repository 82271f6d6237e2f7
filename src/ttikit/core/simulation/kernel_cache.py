"""Where compiled simulators are kept. Asking needs no Numba."""

import hashlib
import os
from functools import cache
from pathlib import Path

_SHARED = ("compiler.py", "ensemble.py", "sampling.py", "streams.py")


@cache
def cache_folder(configured: str, source: Path) -> Path:
    """Numba only notices edits to the entry point's own file, so name the folder after all it can call."""
    digest = hashlib.sha256()
    for path in [*sorted(source.rglob("*.py")), *(Path(__file__).with_name(name) for name in _SHARED)]:
        digest.update(path.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return Path(configured or home) / "ttikit" / digest.hexdigest()[:16]


def is_compiled(model: str) -> bool:
    source = Path(__file__).parents[2] / "models" / model
    return any(cache_folder(os.environ.get("NUMBA_CACHE_DIR", ""), source).glob("*/*.nbc"))
