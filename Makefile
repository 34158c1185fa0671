PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-all lint cluster

demo: .venv/.installed
	$(BIN)/pvp demo

test: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadgroup -m "not slow"

test-slow: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadgroup -m slow

test-all: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadgroup

cluster: .venv/.installed
	$(BIN)/python -m benchmarks.cluster

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --upgrade pip
	$(BIN)/pip install --quiet $(PIP_FLAGS) --constraint constraints.txt --editable '.[celery,dev]'
	touch $@
