"""Numbers as a reader would say them."""

import math
from collections.abc import Sequence

MISSING = "–"


def count(value: float | None, digits: int = 3) -> str:
    """To three significant figures, which is more than any model here can promise."""
    if value is None:
        return MISSING
    if abs(value) < 100:
        return f"{value:.3g}"
    rounded = round(value, digits - 1 - math.floor(math.log10(abs(value))))
    return f"{rounded / 1e6:,.{digits + 3}g} million" if abs(rounded) >= 1e6 else f"{rounded:,.0f}"


def percent(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return MISSING
    # Rounding must not turn "rarely" into "never".
    return f"under {0.1**decimals:g}%" if 0 < value * 100 < 0.5 * 0.1**decimals else f"{value:z.{decimals}%}"


def decimal(value: float | None, decimals: int = 2) -> str:
    return MISSING if value is None else f"{value:z,.{decimals}f}"


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def row_list(numbers: Sequence[int], most: int = 5) -> str:
    """Such as "row 5", or "rows 5, 9 and 14 more"."""
    more = [f"{len(numbers) - most:,} more"] if len(numbers) > most else []
    return f"row{'s' * (len(numbers) > 1)} {listing([*map(str, numbers[:most]), *more])}"


def people(value: float | None) -> str:
    """As `count`, but in whole people once there are a few."""
    if value is None or abs(value) >= 100:
        return count(value)
    return f"{value:z.0f}" if abs(value) >= 3 else f"{round(value, 1):zg}"


def plural(number: float, noun: str) -> str:
    return f"{float(number):,.10g} {noun}{'' if number == 1 else 's'}"
