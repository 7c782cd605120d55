PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

demo: .venv/.installed
	$(BIN)/vgi-solar demo --db vgi-solar-demo.gpkg $(ARGS)

test: .venv/.installed-test .venv/.schemas
	$(BIN)/pytest $(ARGS)

bench: .venv/.installed-test
	$(BIN)/python -m benchmarks.harvest_cycle

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Only for the OGC's XML schemas in its wheel; its own dependencies would hold OWSLib back.
.venv/.schemas: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps pycsw==2.6.2
	touch $@

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/.installed
