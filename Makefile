# `make run` serves the dashboard and `make test` runs the tests. Each builds .venv first if it has to.
PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8050
BIN := .venv/bin
# Only ready-built libraries are taken, so that an unsupported machine is told so before anything tries to compile.
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --only-binary :all:
FAILED := { echo "Nothing was compiled. If pip found no matching distribution, either the network is down or a library is not built for this machine and Python: see Platforms in docs/deployment.md." >&2; exit 1; }

.PHONY: run test quick install lint

run: install
	@exec $(BIN)/samaritan serve --host $(HOST) --port $(PORT)

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

quick: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m "not slow" --ignore tests/browser --ignore tests/server

install: .venv/installed

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) deploy/check_python.py
	@echo "Installing Samaritan and its libraries into .venv. This takes a minute or two."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(PIP) --requirement requirements.txt --editable . || $(FAILED)
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	@echo "Installing the test tools into .venv."
	@$(PIP) --requirement requirements-dev.txt || $(FAILED)
	@touch $@
