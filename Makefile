PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SNAKEFILES := Snakefile workflow/Snakefile workflow/rules

.PHONY: paper test lint test-cluster benchmark

paper: .venv/run
	$(BIN)/snakemake --cores $(CORES)

test: lint
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: .venv/develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check $(SNAKEFILES)
	$(BIN)/snakemake --lint --config output=.snakemake/lint

# Needs root, and Debian's slurm-wlm and munge.
test-cluster: .venv/develop
	$(BIN)/pytest -m cluster

benchmark: .venv/develop
	$(BIN)/python benchmarks/run.py

.venv/run: pyproject.toml envs/constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint envs/constraints.txt --editable .
	touch $@

.venv/develop: .venv/run
	$(BIN)/pip install --quiet --constraint envs/constraints.txt --editable '.[dev,slurm]'
	touch $@
