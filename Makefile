# Needs only Python 3.11 or later: each target first installs what it lacks into .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test audit lint bench constraints

run: .venv/installed
	$(BIN)/drainplan design configs/valle-hermoso.toml --out outputs/valle-hermoso

# Compiled first, since many tests and benchmarks start the command afresh.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q pipeline
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m 'not audit'

# Whole designs of three real fields, judged by an outside program. Skips where that is absent.
audit: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 -m audit tests/network

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A missed target or a broken script does not stop the others.
bench: .venv/installed-dev
	$(BIN)/python -m compileall -q pipeline
	@failed=; \
	for script in benchmarks/[!_]*.py; do \
		echo "== $$script"; $(BIN)/python $$script || failed="$$failed $$script"; \
	done; \
	[ -z "$$failed" ] || { echo "Ended with an error:$$failed"; exit 1; }

# Pin the newest versions that pyproject.toml allows. Run it with Python 3.11.
constraints:
	$(PYTHON) .ci/pin.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch .venv/installed $@
