"""Writing a file whole or not at all."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ttikit.core.errors import InputError

# Without it, Excel reads a CSV file in the local code page, and garbles accents.
BYTE_ORDER_MARK = "\ufeff"


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse early what could not be written after the work is done."""
    target = Path(os.path.realpath(path))
    existing = next(filter(os.path.exists, (target, *target.parents)), None)
    if existing is None:
        raise InputError(f"cannot write {path}: the drive {target.drive or target.anchor} is missing or not connected.")
    if existing == target and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file.")
    if existing != target and not existing.is_dir():
        raise InputError(f"cannot write {path}: {existing.name} is not a folder.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied.")
    if existing == target:
        try:
            target.open("r+b").close()  # On Windows, only opening a file shows that another program holds it.
        except OSError as error:
            raise InputError(f"cannot write {path}: {file_problem(error)}.") from error


def file_problem(error: OSError) -> str:
    """Why an existing file cannot be used. Windows reports one that Excel holds as a lack of permission."""
    reason = str(error.strerror or error).rstrip(".")
    if isinstance(error, PermissionError) or error.errno == errno.EBUSY:
        return f"{reason}. If it is open in Excel or another program, close it and try again"
    return reason


@contextmanager
def atomically(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft beside `path`, which takes its place, and its permissions, only if the block succeeds."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        earlier = target.stat() if target.exists() else None
        # The file being replaced may be private, so its draft is too.
        draft.touch(0o600 if earlier else 0o666, exist_ok=False)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written)  # Some file systems report a full disk no sooner.
        if earlier:
            _keep_permissions(draft, earlier)
        draft.replace(target)
    except OSError as error:
        reason = file_problem(error) if os.path.exists(target) else error.strerror or error  # noqa: PTH110 (never raises)
        raise InputError(f"cannot write {path}: {reason}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _keep_permissions(draft: Path, earlier: os.stat_result) -> None:
    # Only the owner's own groups can be given, only root can give a file away, and some disks have no modes.
    for owner in (-1, earlier.st_uid) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, earlier.st_gid)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(earlier.st_mode))


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomically(path) as draft:
        draft.write_bytes(text.encode("utf-8", errors="replace"))


def write_csv(path: str | os.PathLike[str], text: str) -> None:
    write_text(path, BYTE_ORDER_MARK + text)
