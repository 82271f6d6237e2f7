"""Rewrite the docs' generated tables from the parameter classes: python scripts/update_docs.py

A page asks for one with `<!-- describe TOPIC TABLE -->` and `<!-- end -->`.
"""

import re
from pathlib import Path

import ttikit

DOCS = Path(__file__).parent.parent / "docs"
BLOCK = re.compile(r"(<!-- describe (\S+) (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
AS_CODE = {"name", "default", "preset", "sets", "key", "value"}


def markdown(table):
    lines = [[name.capitalize() for name in table], ["---"] * table.shape[1]]
    lines += [[f"`{v}`" if name in AS_CODE else v for name, v in row.items()] for row in table.to_dict("records")]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def updated(text):
    return BLOCK.sub(lambda found: found[1] + markdown(ttikit.describe(found[2]).tables[found[3]]) + found[4], text)


if __name__ == "__main__":
    for page in DOCS.rglob("*.md"):
        page.write_text(updated(page.read_text(encoding="utf-8")), encoding="utf-8")
