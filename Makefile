PYTHON ?= python3
WORKERS ?= 2
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test lint browser-test install-test refresh baseline pins

book: $(READY)
	$(BIN)/jupyter-book build .

test: $(READY)
	$(BIN)/pytest -n $(WORKERS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m repro.maintenance docstrings

# Needs Chromium on PATH, or named in CHROMIUM.
browser-test: book
	$(BIN)/pytest -m browser tests/browser

install-test: $(READY)
	$(BIN)/pytest -n $(WORKERS) --dist loadgroup -m install tests/install

refresh baseline: $(READY)
	$(BIN)/python -m repro.maintenance $@ $(ONLY)

# Needs uv. Keeps the present pins where it can; delete constraints.txt first to upgrade them all.
pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --quiet -o constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
