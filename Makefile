# Every target sets up what it needs in .venv. PYTHON must be 3.11 or newer.
PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2
BIN := $(VENV)/bin
SOURCES := api bench data heuristics models reports
# K selects tests as pytest's -k does, and ARGS is passed on as it is.
PYTEST = $(BIN)/pytest $(if $(K),-k '$(K)') $(ARGS)
# A file stays with one worker, so that its fixtures are built once.
PARALLEL = -n $(JOBS) --dist loadfile
# The tests start hundreds of processes, each of which would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help install demo compile test test-slow test-install bench docs serve-docs lint format clean FORCE

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "make %-13s %s\n", $$1, $$2}'

install: $(VENV)/has-base ## Install the command as .venv/bin/sourcebench
	@$(BIN)/sourcebench --version

demo: $(VENV)/has-base ## Score a genetic algorithm and Monte Carlo against a proven front
	$(BIN)/sourcebench bench basnet-20x10-01 --solver highs --solver mga --solver mco \
		--seeds 5 --workers $(JOBS) -o out/demo
	@echo "The three fronts are plotted in out/demo/figures/fronts-1.svg."

compile: $(VENV)/has-dev ## Compile every solver now, and not on first use
	$(BIN)/python tests/support/compile_solvers.py

test: $(VENV)/has-dev ## Run the tests
	$(PYTEST) $(PARALLEL)

test-slow: $(VENV)/has-dev ## Run the tests that take minutes
	$(PYTEST) $(PARALLEL) -m slow

test-install: $(VENV)/has-dev ## Try a wheel, a git URL and the lowest dependencies (K=wheel for one)
	$(PYTEST) tests/install

bench: $(VENV)/has-benchmark ## Run the benchmarks (K=pyfrontier for some)
	@mkdir -p out
	$(PYTEST) tests/benchmarks -m '' --benchmark-columns=median,min,max,rounds \
		--benchmark-json=out/benchmarks.json

docs: $(VENV)/has-dev ## Build the manual as a site, and check its links and docstrings
	$(BIN)/mkdocs build --strict
	@echo "Open out/site/index.html."

serve-docs: $(VENV)/has-dev ## Serve the manual on this machine, with search
	$(BIN)/mkdocs serve

lint: $(VENV)/has-dev ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p sourcebench
	$(BIN)/lint-imports

format: $(VENV)/has-dev ## Fix what ruff can
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

clean: ## Remove the environment and what was built, but not out/
	rm -rf $(VENV) build dist sourcebench.egg-info

EXTRAS_dev := [dev,cluster,docs,scip]
EXTRAS_benchmark := [dev,benchmark]

# A strict editable install is a tree of links, which mypy and import-linter can follow. It must be
# made again when a source file is added or removed.
$(VENV)/has-%: Makefile pyproject.toml $(VENV)/sources
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) \
		--config-settings editable_mode=strict --editable '.$(EXTRAS_$*)'
	@touch $@

# Rewritten only when the list differs, or when the links in build/ are gone.
$(VENV)/sources: FORCE | $(BIN)/pip
	@find $(SOURCES) -name __pycache__ -prune -o -path reports/published -prune -o \
		-type f ! -name '.*' -print | LC_ALL=C sort > $@.new
	@if test -d build && cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or newer is needed. Name one, as in: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)
