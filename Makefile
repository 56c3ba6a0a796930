PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench docs

run: .venv/.run
	$(BIN)/trailscope $(ARGS)

test: .venv/.test
	$(BIN)/python -m pytest -n 2 -m "not browser" $(ARGS)
	$(BIN)/python -m pytest -m browser $(ARGS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# All benchmarks, into docs/benchmarks.md. ARGS=tracks runs one file and only prints.
bench: .venv/.bench
	$(BIN)/python -m tests.benchmarks.run $(ARGS)

# The pages and pictures that the product makes of itself.
docs: .venv/.test
	$(BIN)/python -m tests.reference
	$(BIN)/python data/pictures.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Trailscope needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/.test: .venv/.run
	$(BIN)/python -m pip install -r requirements.txt -e ".[test]"
	touch $@

.venv/.bench: .venv/.test
	$(BIN)/python -m pip install -r requirements.txt -e ".[test,bench]"
	touch $@
