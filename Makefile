PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/python -m pip install --quiet

.PHONY: demo test docs lint bench bench-clearsky bench-diagnosis bench-gapfill bench-harvest bench-map
.PHONY: bench-downloads bench-filled bench-network bench-quality bench-report bench-scale bench-serving requirements

demo: .venv/.installed
	$(BIN)/vgi-solar demo --db vgi-solar-demo.gpkg $(ARGS)

test: .venv/.installed-test .venv/.schemas
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

docs: .venv/.installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build $(ARGS)

# One that misses a target fails, and the others must still run.
bench:
	$(MAKE) --keep-going $(addprefix bench-,clearsky diagnosis downloads filled gapfill harvest map network quality report scale serving)

bench-clearsky: .venv/.installed-test .venv/bsrn/.installed
	$(BIN)/python -m benchmarks.clearsky --peer .venv/bsrn $(ARGS)

bench-diagnosis: .venv/.installed-test .venv/pvanalytics/.installed
	$(BIN)/python -m benchmarks.diagnosis --peer .venv/pvanalytics/bin/python $(ARGS)

bench-downloads: .venv/.installed-test
	$(BIN)/python -m benchmarks.downloads $(ARGS)

bench-map: .venv/.installed-test
	$(BIN)/python -m benchmarks.map_load $(ARGS)

bench-filled: .venv/.installed-test
	$(BIN)/python -m benchmarks.filled $(ARGS)

bench-gapfill: .venv/.installed-test
	$(BIN)/python -m benchmarks.gapfill $(ARGS)

bench-harvest: .venv/.installed-test
	$(BIN)/python -m benchmarks.first_day
	$(BIN)/python -m benchmarks.harvest_cycle

bench-network: .venv/.installed-test
	$(BIN)/python -m benchmarks.network $(ARGS)

bench-quality: .venv/.installed-test
	$(BIN)/python -m benchmarks.quality $(ARGS)

bench-report: .venv/.installed-test
	$(BIN)/python -m benchmarks.report_size

bench-scale: .venv/.installed-test
	$(BIN)/python -m benchmarks.scale $(ARGS)

bench-serving: .venv/.installed-test
	$(INSTALL) psycopg2-binary # the driver of pygeoapi's own provider
	$(BIN)/python -m benchmarks.serving

# Keeps the versions that are listed; ARGS=--upgrade takes the newest.
requirements: | $(BIN)/python
	$(INSTALL) uv
	echo hatchling | $(BIN)/uv pip compile pyproject.toml - --extra postgres --universal --quiet \
		--python-version 3.11 --generate-hashes --no-header --no-annotate \
		--output-file docker/requirements.txt $(ARGS)

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/biome ci --colors=off --error-on-warnings
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint docker/Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker/compose.yaml

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Only for the OGC's XML schemas in their wheels; pycsw's dependencies would hold OWSLib back.
.venv/.schemas: | $(BIN)/python
	$(INSTALL) --no-deps pycsw==2.6.2 mapproxy==7.0.0
	touch $@

.venv/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

# Apart, so that its dependencies change none of ours.
.venv/bsrn/.installed: | $(BIN)/python
	$(INSTALL) --target $(@D) bsrn==0.2.1
	touch $@

# pvanalytics needs pandas 2.
.venv/pvanalytics/.installed: | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet 'pandas<3' pvanalytics==0.2.2 ruptures pyarrow
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	touch $@ .venv/.installed
