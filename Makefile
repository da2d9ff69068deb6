PYTHON ?= python3
BIN := .venv/bin
SNAKEFILES := Snakefile workflow/Snakefile workflow/rules

.PHONY: paper uncertainty experiment test quick lint test-cluster benchmark

paper: .venv/run
	@$(BIN)/annualhours run config/config.yaml $(if $(filter-out all,$(CORES)),--cores $(CORES))

# Do the paper's fuzzy plans hold up better when the forecast is wrong?
uncertainty: .venv/run
	@$(BIN)/annualhours run config/uncertainty.yaml

# Does the paper's conclusion hold in other years?
experiment: .venv/run
	@$(BIN)/annualhours run config/experiment.yaml
	@$(BIN)/python tools/answer_experiment.py results/experiment

test: lint
	$(BIN)/pytest --numprocesses auto --dist loadfile

# All that needs no run of the workflow.
quick: .venv/develop
	$(BIN)/pytest --numprocesses auto -m 'not workflow and not cluster'

lint: .venv/develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakefmt --check $(SNAKEFILES)
	$(BIN)/snakemake --lint --config output=.snakemake/lint

# Needs root, and Debian's slurm-wlm, slurmdbd, munge and mariadb-server.
test-cluster: .venv/develop
	$(BIN)/pytest -m cluster

benchmark: .venv/develop
	$(BIN)/python benchmarks/run.py

.venv/run: pyproject.toml envs/constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint envs/constraints.txt --editable .
	touch $@

.venv/develop: .venv/run
	$(BIN)/pip install --quiet --constraint envs/constraints.txt --editable '.[app,dev,slurm]'
	touch $@
