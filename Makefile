PYTHON ?= python3
BIN := .venv/bin
INSTALL = $(BIN)/pip install --quiet $(PIP_FLAGS) --constraint constraints.txt --editable
LOWEST ?= .venv/lowest

.PHONY: demo test test-slow test-all test-lowest lint cluster

demo: .venv/.product
	$(BIN)/pvp demo

test: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadgroup -m "not slow"

test-slow: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadgroup -m slow

test-all: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadgroup

# torch is borrowed from .venv, so its lower bound alone is not tested.
test-lowest: .venv/.installed
	$(BIN)/python -m tests.portability.lowest $(LOWEST)

cluster: .venv/.installed
	$(BIN)/python -m benchmarks.cluster

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/.made:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --upgrade pip
	touch $@

.venv/.product: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) .
	touch $@

.venv/.installed: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) '.[celery,dev]'
	touch $@ .venv/.product
