PYTHON ?= python3
VENV ?= .venv
PIP ?= pip
BIN := $(VENV)/bin

.PHONY: demo test lint docs wheels lowest newest bench clean

demo: $(VENV)/.installed
	@rm -rf build/desk
	@$(BIN)/python scripts/demo.py build/desk

test: $(VENV)/.installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/python -m scripts.manual build/site

wheels lowest newest: $(VENV)/.installed-dev
	$(BIN)/python .ci/installs.py $@

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) build dist risk.html risk.xlsx

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m $(PIP) install -q -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m $(PIP) install -q -e '.[dev]'
	touch $@ $(VENV)/.installed
