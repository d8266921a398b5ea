PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
FINDINGS ?= build/findings
LEAN ?= build/lean
STUDY = $(BIN)/dodgson study
# pip's chatter is shown only if it fails.
INSTALL = @sh -c '$(BIN)/python -m pip install "$$@" >$(VENV)/pip.log 2>&1 || { cat $(VENV)/pip.log; exit 1; }' pip

.PHONY: demo test test-slow test-lean docs lint peers bench bench-quick bench-plot findings

demo: $(VENV)/.base
	@$(BIN)/dodgson winners data/club.csv

test: $(VENV)/.test
	$(BIN)/python -m pytest -n 2

test-slow: $(VENV)/.test
	$(BIN)/python -m pytest -m slow

test-lean: $(VENV)/.test $(LEAN)/bin/lean
	PATH="$(abspath $(LEAN))/bin:$$PATH" $(BIN)/python -m pytest -n 2 -m lean tests/proof

lint: $(VENV)/.test $(VENV)/.lint node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

# The manual as a site that needs no network: open build/manual/site/index.html.
docs: $(VENV)/.test $(VENV)/.docs node_modules/.package-lock.json
	$(BIN)/python -m manual

# pref_voting is large. Once it is installed, `make test` also tests against it.
peers: $(VENV)/.peers

bench: peers
	$(BIN)/python -m benchmarks

bench-quick: peers
	$(BIN)/python -m benchmarks --quick

bench-plot: $(VENV)/.test
	$(BIN)/python -m benchmarks.scaling docs/figures/scaling.svg

# The studies and figures of docs/findings.md. GLPK must be installed, as glpsol.
findings: $(VENV)/.test
	mkdir -p $(FINDINGS)
	sed '/^solvers =/s/]/, "glpk", "scip"]/' data/studies/solvers.toml >$(FINDINGS)/solvers.toml
	$(STUDY) $(FINDINGS)/solvers.toml --out $(FINDINGS)/solvers
	$(STUDY) data/studies/methods.toml --out $(FINDINGS)/methods
	$(STUDY) data/studies/greedy-maybe.toml --out $(FINDINGS)/maybe --jobs 2
	$(STUDY) data/studies/heuristics.toml --out $(FINDINGS)/heuristics --jobs 2
	cp $(FINDINGS)/solvers/figures/profile.svg docs/figures/study-profile.svg
	cp $(FINDINGS)/maybe/figures/maybe-greedy-odd.svg docs/figures/study-maybe.svg
	cp $(FINDINGS)/heuristics/figures/agreement-impartial.svg docs/figures/study-agreement.svg

# Lean takes 3.7 GB.
$(LEAN)/bin/lean:
	micromamba create --yes --quiet --prefix $(abspath $(LEAN)) --override-channels --channel conda-forge lean4=4.33

node_modules/.package-lock.json: package-lock.json
	npm ci --silent

$(VENV)/.base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	@echo "Setting up $(VENV), which takes a minute the first time."
	@$(PYTHON) -m venv $(VENV)
	$(INSTALL) "pip>=25.1"
	$(INSTALL) --editable ".[cbc]"
	@$(BIN)/python -m compileall -q dodgson_exact dodgson_greedy
	@touch $@

$(VENV)/.test: $(VENV)/.base
	$(INSTALL) --editable ".[study]" --group test
	@touch $@

$(VENV)/.docs $(VENV)/.lint $(VENV)/.peers: $(VENV)/.%: $(VENV)/.base
	$(INSTALL) --group $*
	@touch $@
