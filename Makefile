PYTHON ?= python3
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := .venv/$(SCRIPTS)
LOWEST := .venv/lowest
PYTEST := -m pytest -n 2 --dist loadfile --no-loadscope-reorder

# Most installed modules are never imported, so each is byte-compiled when it first is, and kept.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all lowest lint format bench screenshots browser

run: .venv/run.ok ## Serve the dashboard. ARGS="data.csv --value zinc" passes arguments.
	$(BIN)/geostat-widgets $(ARGS)

test: WALKS = -m "not long_walk"
test test-all: browser
	OPENBLAS_NUM_THREADS=1 $(BIN)/python $(PYTEST) $(WALKS) $(ARGS)

lowest: $(LOWEST)/ok ## Test with the oldest libraries that pyproject.toml allows.
	$(LOWEST)/$(SCRIPTS)/python -m tests.browser.install
	OPENBLAS_NUM_THREADS=1 $(LOWEST)/$(SCRIPTS)/python $(PYTEST) -m "not long_walk" $(ARGS)

lint: .venv/develop.ok
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/develop.ok
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

bench: browser .venv/bench.ok ## ARGS="kriging live" runs some of the benchmarks.
	$(BIN)/python -m benchmarks $(ARGS)

screenshots: browser
	$(BIN)/python -m docs.screenshots

browser: .venv/develop.ok
	$(BIN)/python -m tests.browser.install

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(INSTALL) --upgrade pip

.venv/run.ok: EXTRAS =
.venv/develop.ok: EXTRAS = [test,lint]
.venv/bench.ok: EXTRAS = [bench]
.venv/%.ok: pyproject.toml | .venv/pyvenv.cfg
	$(INSTALL) --editable ".$(EXTRAS)"
	touch $@

# With --no-deps the pins are the bounds themselves, so bounds that exclude each other fail.
$(LOWEST)/ok: pyproject.toml | .venv/pyvenv.cfg
	$(INSTALL) uv
	$(BIN)/python -m venv --clear $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		--extra dask --output-file $(LOWEST)/pins.txt pyproject.toml
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/pins.txt --editable ".[test]"
	touch $@
