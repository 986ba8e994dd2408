# `make site` builds the site and `make test` tests the code. Both need only Python and make.
# ARGS passes flags on, as in `make site ARGS=--example`. PYTHON chooses the interpreter.

PYTHON ?= python3
ARGS ?=

VENV := .venv
BIN := $(VENV)/bin
PINS := pyproject.toml constraints.txt
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt

# A virtual environment stops working when its folder is moved or its Python is removed.
ifneq ($(shell $(BIN)/python -c '' 2>/dev/null && cat $(VENV)/.home 2>/dev/null),$(CURDIR))
.PHONY: $(VENV)/.home
endif

.PHONY: site serve install test lint catalogue benchmark benchmark-builds

site: $(VENV)/.site
	@$(BIN)/rt-monitor build $(ARGS)
	@echo "In this folder the command rt-monitor is $(BIN)/rt-monitor, and make serve shows output/." >&2

serve: $(VENV)/.site
	@$(BIN)/rt-monitor serve $(ARGS)

install: $(VENV)/.site

test: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy .github/scripts
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --config .ci/deno.json
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno check --config .ci/deno.json --no-remote --quiet static/js
	$(BIN)/actionlint
	$(BIN)/zizmor --offline .github

catalogue: $(VENV)/.site
	@$(BIN)/pybabel --quiet extract --mapping-file pyproject.toml --no-location --no-wrap \
		--sort-output --output-file $(VENV)/messages.pot site_builder templates
	@for file in site_builder/config/locale/*.po; do \
		$(BIN)/pybabel update --input-file $(VENV)/messages.pot --output-file "$$file" \
			--locale "$$(basename "$$file" .po)" --no-wrap --no-fuzzy-matching --ignore-obsolete \
			--ignore-pot-creation-date || exit; \
	done

benchmark: $(VENV)/.benchmark
	$(BIN)/python benchmarks/run.py $(ARGS)

benchmark-builds: $(VENV)/.benchmark
	$(BIN)/python benchmarks/builds.py $(ARGS)

# The empty files below record what is installed, so that a second run needs no pip and no network.
$(VENV)/.site: $(VENV)/.home $(PINS)
	@echo "Installing into $(VENV) ..."
	@$(INSTALL) --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.benchmark: $(VENV)/.%: $(VENV)/.site
	@echo "Installing the $* tools into $(VENV) ..."
	@$(INSTALL) --quiet --editable ".[$*]"
	@touch $@

$(VENV)/.home:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "R(t) Monitor needs Python 3.11 or newer, but $(PYTHON) is" \
			"$$($(PYTHON) --version 2>&1 | grep '^Python' || echo missing)." \
			"Name another one, as in: make PYTHON=python3.13" >&2; \
		exit 1; }
	$(PYTHON) -m venv --clear $(VENV)
	@pwd -P > $@
