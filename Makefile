PYTHON ?= python3
BIN := .venv/bin
COMMA := ,
NODE_BIN := tests/web/node_modules/.bin
BRIEFLY := and not thorough

.PHONY: run test test-all test-core test-browser lint bench rivals docs lowest fuzz

run: .venv/.run
	$(BIN)/trailscope $(ARGS)

test: .venv/.test
	$(BIN)/trailscope prepare
	$(MAKE) --keep-going --jobs 2 test-core test-browser

test-all:
	$(MAKE) test BRIEFLY=

# The two run side by side, since the browser's tests often wait.
test-core: .venv/.test
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not browser $(BRIEFLY)" $(ARGS)

test-browser: .venv/.test
	$(BIN)/python -m pytest -m "browser $(BRIEFLY)" $(or $(ARGS),tests/browser)

lint: .venv/.test tests/web/node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NODE_BIN)/biome ci --error-on-warnings
	$(NODE_BIN)/tsc -p tests/web

# All benchmarks, into docs/benchmarks.md. ARGS=tracks runs one file and only prints.
bench: .venv/.bench
	$(BIN)/trailscope prepare
	$(BIN)/python -m tests.benchmarks.run $(ARGS)

# Our bundlers beside Tulip's and Graphviz's. ARGS=FILE takes another graph, and ARGS=--write updates docs/rivals.md.
rivals: .venv/.bench
	$(BIN)/python -m tests.benchmarks.rivals $(ARGS)

# Seeded mutations of every format, then of large CSVs with the scanner's bounds checked. SEEDS="1000 2000" takes others.
SEEDS ?= 0 1000
fuzz: .venv/.test
	$(BIN)/python -m tests.reading.formats.mutations $(SEEDS)
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR="$$cache" $(BIN)/python -m tests.reading.fastcsv.mutations $(SEEDS)

# The tests, with every dependency at the lowest version that pyproject.toml allows.
lowest: .venv/.test
	$(BIN)/python -m pip install uv
	$(BIN)/uv venv --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --python .venv-lowest --resolution lowest-direct --only-binary :all: -r pyproject.toml --extra dask
	$(BIN)/uv pip install --python .venv-lowest pip -e ".[test]"
	.venv-lowest/bin/python -m pytest -n 2 -m "not browser" $(ARGS)

# The pages and pictures that the product makes of itself.
docs: .venv/.test
	$(BIN)/python -m tests.reference
	$(BIN)/python data/pictures.py
	$(BIN)/python -m tests.manual.pictures

tests/web/node_modules/.installed: tests/web/package.json
	@command -v npm >/dev/null || { echo "Checking the JavaScript needs Node 18 or newer, with npm." >&2; exit 1; }
	cd tests/web && npm install --no-audit --no-fund
	touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Trailscope needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# uv is several times as fast as pip. It does not read pip's settings, so where those name an index pip does the work,
# as it does when uv cannot be had or fails, and with `make INSTALLER=pip`.
INSTALLER ?= uv
define install
	@{ [ $(INSTALLER) = uv ] && ! $(BIN)/python -m pip config list | grep -Eq '\.(index-url|no-index)=' && \
	  PATH="$$PATH:$(CURDIR)/$(BIN)" && { command -v uv >/dev/null || $(BIN)/python -m pip install -q uv; } && \
	  uv pip install --python $(BIN)/python --compile-bytecode $(1); } || $(BIN)/python -m pip install $(1)
	@$(BIN)/python -m compileall -q -j 0 core
	touch $@
endef

.venv/.run: requirements.txt pyproject.toml | $(BIN)/python
	$(call install,-r requirements.txt)

.venv/.test: .venv/.run
	$(call install,-r requirements.txt -e ".[test]")

.venv/.bench: .venv/.test
	$(call install,-r requirements.txt -e ".[test$(COMMA)bench]")
