PYTHON ?= python3
VENV ?= .venv
PINS ?= constraints.txt
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c $(PINS)

.PHONY: demo test test-deployment test-install test-oldest lint docs surface

demo: $(VENV)/.product
	$(BIN)/routeopt demo

test: $(VENV)/.test $(VENV)/osrm-bindings
	$(BIN)/routeopt warmup
	$(BIN)/pytest -n 2

test-deployment: $(VENV)/.test
	$(BIN)/routeopt warmup
	$(BIN)/pytest -n 2 --dist loadfile -rs tests/deployment/test_nights.py tests/warehouse/test_kills.py

test-install: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadgroup tests/install

# The suite on the lower bound of each direct dependency.
test-oldest: build/oldest.txt
	$(MAKE) test VENV=.venv-oldest PINS=$<

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(VENV)/.product
	$(BIN)/python -m routeopt_tables.warehouse.dictionary > docs/tables.md

surface: $(VENV)/.test
	$(BIN)/python -m tests.surface.surface

# uv settles the other versions at once, where pip backtracks for many minutes.
build/oldest.txt: pyproject.toml | $(BIN)/python
	mkdir -p build
	$(INSTALL) uv
	sed -n '/^dependencies/,/^]/p; /^cloud/p' $< | grep -oE '[a-z0-9-]+>=[0-9.]+' | tr '>' = > $@.in
	$(BIN)/uv pip compile --quiet --python $(BIN)/python --extra test -c $@.in -o $@ $<

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml setup.py $(PINS) | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/.%: pyproject.toml setup.py $(PINS) | $(BIN)/python
	$(INSTALL) -e ".[$*]"
	touch $@

# The tests run OSRM's programs, which need no particular Python, though their wheel says 3.12.
$(VENV)/osrm-bindings: | $(BIN)/python
	-$(INSTALL) --target $@ --python-version 3.12 --only-binary :all: "osrm-bindings>=26.10"
