# Each target does its own set-up. It needs Python 3.11 or later, and Java 17 or later.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
# uv installs ten times as fast. It ignores pip's settings, such as a mirror, so pip takes over if it fails.
UV := $(PIP) uv && $(BIN)/python -m uv pip install --quiet --constraint constraints.txt

# Each worker has a core. The spare threads of OpenBLAS would spin on the other one.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

.PHONY: demo serve quick test suite faults lint style layers types docs wheel clean build/source

demo: .venv/installed
	@$(BIN)/graphopt demo
	@echo
	@echo "To have the graphopt command in this shell, run: . $(BIN)/activate"

serve: .venv/installed
	@$(BIN)/graphopt serve --demo

# The loop to run after each edit. It starts no Neo4j, browser or Dask cluster.
quick: style layers
	$(PYTEST) --quiet -m "not (server or browser or cluster or slow)"

test: lint docs suite

suite: .venv/developing
	$(PYTEST)

# The suite with hundreds of random kills and comparisons, where `make test` has a few of each kind.
faults: .venv/developing
	GRAPHOPT_FAULT_SCALE=40 $(PYTEST)

lint: style layers types

style: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

layers: build/source
	cd build/source && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache

types: build/source
	cd build/source && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p graphopt

# import-linter and mypy cannot follow the mapping of loaders/ and cypher/ into the package. They check this
# copy, which is laid out as the wheel is. The generated stubs are left out, as they would hide their modules.
build/source: .venv/developing
	@rm -rf $@ && mkdir -p $@
	@cp -Rp graphopt $@ && cp -Rp loaders cypher $@/graphopt
	@find $@ -name '*.pyi' ! -name __init__.pyi -delete

docs: .venv/developing
	$(BIN)/mkdocs build --strict

wheel: dist

dist: .venv/developing $(shell find graphopt cypher loaders -name __pycache__ -prune -o -type f -print)
	rm -rf build/lib dist
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

clean:
	rm -rf .venv build dist site *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("graphopt needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv

.venv/installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	@echo "Installing graphopt into .venv. This takes a minute, once."
	@$(UV) --compile-bytecode --editable . || $(PIP) --editable .
	@$(BIN)/python -m compileall -q graphopt loaders
	@touch $@

# Only what the tests import gets compiled, as they import it.
.venv/developing: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(UV) --editable '.[dev]' || $(PIP) --no-compile --editable '.[dev]'
	@touch .venv/installed $@

export PIP_DISABLE_PIP_VERSION_CHECK := 1
unexport PYTHONDONTWRITEBYTECODE
