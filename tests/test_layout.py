"""Folders stay small enough to read as a table of contents, and the tests have the same ones as the source."""

from collections import Counter
from pathlib import Path

TESTS = Path(__file__).parent
SOURCE = TESTS.parent / "src" / "ttikit"
MOST_MODULES = 18
# These test the whole product, so they mirror nothing.
WHOLE_PRODUCT = {"bad_input", "laws"}


def test_no_folder_has_too_many_modules():
    sizes = Counter(path.parent for root in (SOURCE, TESTS) for path in root.rglob("[!_]*.py"))
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES} == {}


def test_each_folder_of_tests_has_its_twin_in_the_source():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("test_*.py")}
    assert {str(folder) for folder in folders if not (SOURCE / folder / "__init__.py").exists()} == WHOLE_PRODUCT
