PYTHON ?= python3
BIN := .venv/bin
LATEX_OPTIONS := -interaction=nonstopmode -halt-on-error
SNAKEFILES := Snakefile workflow/Snakefile workflow/rules

.PHONY: paper pdf uncertainty experiment test quick lint test-cluster benchmark

paper: .venv/run
	@$(BIN)/annualhours run config/config.yaml $(if $(filter-out all,$(CORES)),--cores $(CORES))

# Typeset the paper's tables and figures. `make pdf OUT=results/mine` does so for another study that has been run.
pdf: FOLDER = $(or $(OUT),results/paper)
pdf: $(if $(OUT),,paper)
	@test -f "$(FOLDER)/results.tex" || { echo "$(FOLDER) has no results.tex. Run its study first." >&2; exit 1; }
	@cd "$(FOLDER)" && if command -v latexmk >/dev/null; then \
	  latexmk -pdf $(LATEX_OPTIONS) results.tex >/dev/null 2>&1; \
	elif command -v pdflatex >/dev/null; then \
	  pdflatex $(LATEX_OPTIONS) results.tex >/dev/null 2>&1 && pdflatex $(LATEX_OPTIONS) results.tex >/dev/null 2>&1; \
	else \
	  echo "make pdf needs latexmk or pdflatex on the PATH. On Debian, install texlive-latex-recommended." >&2; exit 1; \
	fi || { grep -A4 '^!' results.log >&2; echo "LaTeX stopped. Its log is $(FOLDER)/results.log." >&2; exit 1; }
	@echo "Typeset: $(FOLDER)/results.pdf"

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
