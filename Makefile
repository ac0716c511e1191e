PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

# Tests start many kernels, which would each compile every import anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all lint format bench screenshots browser

run: .venv/run.ok ## Serve the dashboard. ARGS="data.csv --value zinc" passes arguments.
	$(BIN)/geostat-widgets $(ARGS)

test: WALKS = -m "not long_walk"
test test-all: browser
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder $(WALKS) $(ARGS)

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

.venv/run.ok: EXTRAS =
.venv/develop.ok: EXTRAS = [test,lint]
.venv/develop.ok: PIP_FLAGS = --no-compile
.venv/bench.ok: EXTRAS = [bench]
.venv/%.ok: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".$(EXTRAS)"
	touch $@
