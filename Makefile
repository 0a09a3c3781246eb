PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint docs bench

demo: .venv/base.installed
	$(BIN)/deltakw demo

test: .venv/test.installed
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: .venv/base.installed
	$(BIN)/python docs/generate.py

bench: .venv/bench.installed
	$(BIN)/python -m benchmarks.weekly
	$(BIN)/python -m benchmarks.assessment
	$(BIN)/python -m benchmarks.simulation

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "deltakw needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/base.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a few minutes the first time."
	$(INSTALL) .
	touch $@

.venv/%.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a few minutes the first time."
	$(INSTALL) ".[$*]"
	touch .venv/base.installed $@
