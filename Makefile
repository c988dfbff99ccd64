PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Two test processes, each with threads of its own, should not also start BLAS threads.
ONE_BLAS := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

.PHONY: demo test lint docs r reproduce bench vignettes stored-r

demo: $(VENV)/.base
	$(BIN)/ordpat --example sunspots

test: r
	$(ONE_BLAS) $(BIN)/pytest -q -n 2

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m validation.docstrings

docs: $(VENV)/.test
	$(BIN)/sphinx-build -q -W --keep-going -b html -c docs/site . build/site

reproduce: $(VENV)/.bench
	$(ONE_BLAS) $(BIN)/python -m validation.reproduce

bench: $(VENV)/.bench r
	$(BIN)/python -m validation.benchmark

vignettes: r
	$(BIN)/python -m validation.executable_docs
	$(BIN)/python -m validation.r_package

stored-r: r
	$(BIN)/python -m validation.r_reference

r: $(VENV)/.test
	@sh validation/install-r.sh $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: setup.cfg pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: setup.cfg pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	@touch $@
