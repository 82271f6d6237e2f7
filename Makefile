PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test laws lint benchmarks check-install check-lowest

run: .venv/.installed
	$(BIN)/ttikit assess --report report.html

test: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadgroup --no-loadscope-reorder

laws: .venv/.installed-dev
	TTIKIT_LAW_SCENARIOS=2080 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto tests/laws

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.installed-dev
	$(BIN)/python benchmarks/run.py

check-install:
	scripts/check_install.sh

check-lowest:
	$(PYTHON) scripts/lowest_versions.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/.installed
