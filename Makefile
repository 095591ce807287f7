# Needs only make and Python 3.11 to 3.14. Everything is installed into .venv.
SUITS := -c "import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))" 2>/dev/null
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name $(SUITS) && echo $$name && exit; done; echo python3)
NO_PYTHON := ionograd needs Python 3.11 to 3.14: \
	install one, or name it with make PYTHON=/path/to/python3.14
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode
# Without this, Python started beside a clone called ionograd takes that folder for the package.
FIND := -c "import os, site; \
	print(os.getcwd(), file=open(site.getsitepackages()[0] + '/ionograd-clone.pth', 'w'))"

# Two processes fill the cores, and more threads would only wait for each other.
PROCESSES ?= 2
pytest = OPENBLAS_NUM_THREADS=1 $(1)/pytest --numprocesses $(PROCESSES) --dist loadfile
LOWEST := build/lowest
QUICK := -m "not (slow or browser or real_data)"

# For dbt-test, dbt-docs and example.
WAREHOUSE ?= ionograd-demo
SCRATCH := $(CURDIR)/build/dbt
DBT := IONOGRAD_DBT_CATALOG="$(SCRATCH)/warehouse.duckdb" DBT_TARGET_PATH="$(SCRATCH)" \
	DBT_LOG_PATH="$(SCRATCH)" DBT_PROJECT_DIR="$(CURDIR)/models" \
	DBT_PROFILES_DIR="$(CURDIR)/models" $(BIN)/dbt

.PHONY: dbt-catalog dbt-test dbt-docs example demo data test test-quick test-lowest lint docs
.PHONY: validate bench lock

demo: .venv/installed
	$(BIN)/ionograd demo
	@echo "To use the ionograd command here, first run: . $(BIN)/activate"

data: .venv/installed-dev
	$(BIN)/python -m tests.public_data.download

test: .venv/installed-dev
	$(call pytest,$(BIN))

test-quick: .venv/installed-dev
	$(call pytest,$(BIN)) $(QUICK)

# The lowest versions that pyproject.toml allows. They have wheels only for the lowest Python.
test-lowest: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --no-python-downloads --python 3.11 $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode \
		--resolution lowest-direct --editable ".[georinex,cluster]"
	$(BIN)/uv pip install --quiet --python $(LOWEST) hypothesis playwright pooch pytest pytest-xdist
	@$(LOWEST)/bin/python $(FIND)
	$(call pytest,$(LOWEST)/bin) $(QUICK)
	$(call pytest,$(LOWEST)/bin) -m slow tests/cli/test_demo.py tests/models/test_dbt_project.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/sqlfluff lint --processes 2 models examples

docs: demo | .venv/installed-dev
	$(BIN)/python -m tests.support.reference_pages ionograd-demo
	$(BIN)/python -m tests.support.parameters_page

# dbt works on a copy of the catalog, which reads the warehouse's files and can't harm them.
dbt-catalog: .venv/installed
	@mkdir -p "$(SCRATCH)"
	$(BIN)/python -m ionograd.warehouse.reading "$(WAREHOUSE)" "$(SCRATCH)/warehouse.duckdb"

dbt-test: dbt-catalog
	$(DBT) test

dbt-docs: dbt-catalog
	$(DBT) docs generate --static
	@echo "Open $(SCRATCH)/static_index.html"

example: .venv/installed
	cd examples/own-models && IONOGRAD_WAREHOUSE="$$(cd "$(CURDIR)" && cd "$(WAREHOUSE)" && pwd)" \
		"$(CURDIR)/$(BIN)/dbt" build

validate: .venv/installed-dev
	$(BIN)/python -m benchmarks.validate --write

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.peers

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate --no-emit-package ionograd pyproject.toml --output-file constraints.txt

$(BIN)/uv:
	@$(PYTHON) $(SUITS) || { echo "$(NO_PYTHON)" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraints constraints.txt --editable .
	@$(BIN)/python $(FIND)
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraints constraints.txt --editable ".[dev]"
	@$(BIN)/python $(FIND)
	@touch $@ .venv/installed
