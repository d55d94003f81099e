# Each target creates .venv and installs what it needs.
BIN := .venv/bin
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadgroup
ACTIVE := PATH="$(CURDIR)/$(BIN):$$PATH"
QUARTO := $(if $(shell command -v quarto),,$(BIN)/quarto)
METADATA := settings.ini setup.py pyproject.toml

.PHONY: figures test test-slow test-site lint docs readme site preview lab export outputs atlas bench limits sweep

figures: .venv/.package  # the paper's figures, in figures/
	$(BIN)/python -m saftp $(ARGS)

test: .venv/.dev  # the notebooks' inline tests, tests/ and the export check
	$(PYTEST)

test-slow: .venv/.dev  # long runs and searches. It resumes where it stopped; ARGS picks a part
	$(PYTEST) -m slow --resume $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: readme site

readme: .venv/.dev  # README.md, from nbs/index.ipynb
	$(BIN)/python tools/readme.py

site: .venv/.dev $(QUARTO)  # in _docs/; needs npm for KaTeX
	$(ACTIVE) nbdev-docs $(ARGS)

preview: .venv/.dev $(QUARTO)  # serve the site, and render a page again when its notebook is saved
	$(ACTIVE) nbdev-preview $(ARGS)

test-site: .venv/.dev  # the site that `make docs` built, in Chromium
	$(PYTEST) -m site

lab: .venv/.dev
	$(BIN)/jupyter lab nbs $(if $(filter 0,$(shell id -u)),--allow-root)

export: .venv/.dev
	$(BIN)/nbdev-export

outputs: export  # run the notebooks, and store the outputs that the site shows
	OMP_NUM_THREADS=1 $(BIN)/nbdev-test --save
	$(BIN)/nbdev-clean
	$(RM) nbs/sticks.png

atlas: .venv/.package  # the entries of the atlas that have no file yet; all take an hour
	OMP_NUM_THREADS=1 $(BIN)/python -c "from saftp.studies._atlas_files import store_all; store_all()"

bench: .venv/.package  # for the rivals' rows: .venv/bin/pip install -e ".[bench]"
	$(BIN)/python benchmarks/speed.py $(ARGS)
	$(BIN)/python benchmarks/scaling.py $(ARGS)

limits: .venv/.package  # each size limit from just inside; needs Unix
	$(BIN)/python benchmarks/limits.py $(ARGS)

sweep: .venv/.package  # random mixtures, by every method, and the tests of every error bar
	OMP_NUM_THREADS=1 $(BIN)/python tests/sweep.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/answers.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/answers.py 0 300 honeycomb
	OMP_NUM_THREADS=1 $(BIN)/python tests/answers.py 0 300 triangular
	OMP_NUM_THREADS=1 $(BIN)/python tests/answers.py 300 600 cubic
	OMP_NUM_THREADS=1 $(BIN)/python tests/phases.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/diagrams.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/diagrams.py cubic
	OMP_NUM_THREADS=1 $(BIN)/python tests/mixtures.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/solutions.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/designs.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/designs.py polyominoes
	OMP_NUM_THREADS=1 $(BIN)/python tests/true_errors.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/run_errors.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/search_errors.py
	OMP_NUM_THREADS=1 $(BIN)/python tests/fit_errors.py

$(BIN)/python:
	python3 -m venv .venv

$(BIN)/quarto: | .venv/.dev
	tools/install_quarto.sh

.venv/.package: $(METADATA) | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.dev: $(METADATA) | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/.package
