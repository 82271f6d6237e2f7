"""How a `Result` reaches the code that prints and saves it, which lives in a layer above.

The package supplies that code on import, so `core` depends on nothing.
"""

from collections.abc import Callable
from types import ModuleType

_providers: list[Callable[[], ModuleType]] = []


def provide(provider: Callable[[], ModuleType]) -> None:
    _providers.append(provider)


def presenter() -> ModuleType:
    """A module with `as_text`, `as_html_fragment` and `save`."""
    return _providers[-1]()
