# `make help` lists the commands.

JOBS ?= 2
BASE_PYTHON ?= python3
CONDA ?= $(firstword $(shell for tool in micromamba mamba conda; do command -v $$tool || true; done))

# `make PYTHON=python` uses that interpreter's environment as it is, and builds no .venv.
ifneq ($(origin PYTHON),command line)
PYTHON := .venv/bin/python
ENVIRONMENT := .venv/requirements.lock
endif

# The notebooks and the tests run side by side, so each keeps to one thread.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
export MKL_NUM_THREADS := 1

NOTEBOOKS := $(sort $(wildcard notebooks/*/*.ipynb))
VOLVE := $(sort $(wildcard notebooks/*/volve_*.ipynb))
REAL := $(sort $(VOLVE) $(wildcard notebooks/*/troll*.ipynb notebooks/*/scarborough*.ipynb))
OFFLINE := $(filter-out $(REAL),$(NOTEBOOKS))
# Last first: the last notebook is the slowest, and would otherwise end the run alone.
THESIS := $(shell printf "%s\n" $(filter notebooks/thesis/%,$(OFFLINE)) | sort -r)
CHECKED := $(strip $(OFFLINE) $(if $(LITHOFLUID_DATA),$(REAL)))
BENCHMARKS := $(if $(BENCH),$(BENCH:%=tests/benchmarks/bench_%.py),$(filter-out %/bench_make.py,$(sort $(wildcard tests/benchmarks/bench_*.py))))

files = $(shell find $(1) -type f ! -path '*/__pycache__/*' ! -path '*/.*' ! -name '* *' 2>/dev/null)
INPUTS := $(call files,lib notebooks/support) $(filter-out data/results/% data/benchmarks/% %.md,$(call files,data))
PUBLIC_DATA := $(if $(LITHOFLUID_DATA),$(shell cd "$(LITHOFLUID_DATA)" && find . -type f -exec ls -lnL {} + | sort | cksum))

define run_notebooks
+@$(MAKE) --no-print-directory --jobs=$(JOBS) --keep-going executed RUN="$(1)"
@$(PYTHON) scripts/pages.py
endef

.PHONY: thesis all real volve public-data executed book test lint test-library test-notebooks test-browser
.PHONY: test-conda test-oldest bench lab lock clean help

thesis: $(ENVIRONMENT) ## (default) Run notebooks/thesis and write figures/thesis
	$(call run_notebooks,$(THESIS))

all: $(ENVIRONMENT) ## Run every notebook that needs no download
	$(call run_notebooks,$(OFFLINE))

real: $(ENVIRONMENT) public-data ## Run the notebooks on real data: from LITHOFLUID_DATA, else downloaded
	$(call run_notebooks,$(REAL))

volve: $(ENVIRONMENT) public-data ## Run only those on the Volve field
	$(call run_notebooks,$(VOLVE))

# The stamp is rewritten only when the data have changed, and the notebooks on them then run again.
public-data:
	@mkdir -p build
	@echo "$(PUBLIC_DATA)" | cmp -s - build/public-data || echo "$(PUBLIC_DATA)" > build/public-data

executed: $(RUN:%=build/%)
	@echo "Notebooks up to date: $(words $(RUN)). Their executed copies are in build/notebooks."

build/notebooks/%.ipynb: notebooks/%.ipynb $(INPUTS) requirements.lock | $(ENVIRONMENT)
	@$(PYTHON) scripts/notebooks.py run $<

$(REAL:%=build/%): $(wildcard build/public-data)

book: $(ENVIRONMENT) ## Build the manual, notebooks, gallery and API reference as a site in build/book
	$(PYTHON) scripts/book.py

test: lint test-library test-notebooks ## Run the three checks below

lint: $(ENVIRONMENT) ## Check style with ruff and types with mypy
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

test-library: $(ENVIRONMENT) ## Run pytest
	$(PYTHON) -m pytest -q -n $(JOBS) --dist loadfile

test-notebooks: $(ENVIRONMENT) ## Compare what each notebook prints with what it stores (nbval)
	$(if $(LITHOFLUID_DATA),,@echo "Not checked, because LITHOFLUID_DATA is not set: $(REAL)")
	$(if $(CHECKED),$(PYTHON) -m pytest -q -n $(JOBS) --dist loadfile --nbval --nbval-current-env $(CHECKED))

test-browser: $(ENVIRONMENT) ## Drive the widgets and the book in Chromium, which must be installed
	$(PYTHON) -m pytest -q tests/browser

test-conda: ## Build environment.yml in build/conda, and run the example in it
	$(if $(CONDA),,$(error This needs micromamba, mamba or conda))
	rm -rf build/conda build/conda-example
	$(CONDA) env create --quiet --yes --file environment.yml --prefix "$(CURDIR)/build/conda"
	build/conda/bin/lithofluid example build/conda-example
	cd build/conda-example && ../conda/bin/lithofluid invert case.toml --out result.nc --report report.html

test-oldest: ## Run pytest on the oldest versions that pyproject.toml allows, in build/oldest
	$(BASE_PYTHON) -m venv --clear build/oldest
	$(BASE_PYTHON) scripts/oldest.py > build/oldest/versions.txt
	build/oldest/bin/python -m pip install --quiet --disable-pip-version-check \
	  --constraint build/oldest/versions.txt -e ".[notebooks,book,cluster,geostatistics,gravity,test]"
	$(MAKE) test-library PYTHON=build/oldest/bin/python

bench: $(ENVIRONMENT) ## Run the benchmarks; BENCH=name selects one, RECORD=1 updates the docs
	@failed=; for script in $(BENCHMARKS); do \
	  echo; echo "$$script"; \
	  $(PYTHON) $$script $(if $(RECORD),--record) || failed="$$failed $$script"; \
	done; \
	$(if $(RECORD),$(PYTHON) scripts/pages.py || exit 1;) \
	if [ -n "$$failed" ]; then echo "Failed, or missed a target:$$failed"; exit 1; fi

lab: $(ENVIRONMENT) ## Open the notebooks in JupyterLab
	$(PYTHON) -m jupyterlab

lock: ## Pin the dependencies of pyproject.toml with uv; UPGRADE=1 renews every pin
	uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
	  --no-annotate --custom-compile-command "make lock" $(if $(UPGRADE),--upgrade) -o requirements.lock

clean: ## Forget what has been run; .venv, figures and tables stay
	rm -rf build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find lib notebooks scripts tests -name __pycache__ -prune -exec rm -rf {} +

help: ## Show this list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile
	@echo "JOBS=$(JOBS) notebooks or tests run at a time."

# The copies of the lock and of pyproject.toml record what has been installed.
.venv/requirements.lock: requirements.lock pyproject.toml
	@cmp -s $< $@ && cmp -s pyproject.toml .venv/pyproject.toml || { set -e; \
	  if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then \
	    $(BASE_PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed, found " + sys.version.split()[0] + ". Name another: make BASE_PYTHON=python3.12")'; \
	    $(BASE_PYTHON) -m venv .venv; \
	  fi; \
	  echo "Installing the locked packages into .venv, which takes a few minutes"; \
	  .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps -r $<; \
	  .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps -e .; }
	@cp $^ .venv
