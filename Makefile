# Every target builds .venv first if it is missing. Only Python 3.11+ and make are needed.
PYTHON ?= python3
BIN := .venv/bin

# Benchmark files beside the checkout are used if they are there. Nothing needs them.
DATA := $(or $(SEQPRE_DATA),$(abspath $(wildcard ../shared/data)))
WITH_DATA := $(if $(DATA),SEQPRE_DATA="$(DATA)")
# Checks compile from scratch, into a folder that is removed afterwards.
FRESH := cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
	export NUMBA_CACHE_DIR="$$cache/numba" XDG_CACHE_HOME="$$cache" $(WITH_DATA) &&

.PHONY: run test docs test-site serve lab notebooks export bench

run: .venv/runtime
	$(BIN)/seqpre solve greengrocer --budget auto --report report.html

test: .venv/dev
	$(BIN)/python tools/export.py --check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy seqpre
	$(BIN)/python -m compileall -q --invalidation-mode checked-hash seqpre
	$(FRESH) $(BIN)/python tools/notebooks.py && $(BIN)/pytest -q -n 2 --dist worksteal

docs: .venv/dev
	rm -rf _proc
	PATH="$(abspath $(BIN)):$$PATH" nbdev_docs

test-site: docs
	$(BIN)/pytest -q -m site

serve: docs
	$(BIN)/python -m http.server 8000 --bind 127.0.0.1 --directory _docs

lab: .venv/dev
	$(WITH_DATA) $(BIN)/jupyter lab nbs

export: .venv/dev
	$(BIN)/ruff format -q .
	$(BIN)/python tools/export.py

notebooks: export
	$(FRESH) $(BIN)/python tools/notebooks.py --refresh $(NOTEBOOKS)

bench: .venv/dev
	$(WITH_DATA) $(BIN)/python tools/bench.py
	$(BIN)/python tools/notebooks.py --refresh nbs/experiments/speed.ipynb

.venv/runtime: pyproject.toml constraints.txt
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

.venv/dev: .venv/runtime
	$(BIN)/pip install -q -c constraints.txt -e ".[dev]"
	printf '#!/bin/sh\nexec "%s" "%s" "$$@"\n' "$(CURDIR)/$(BIN)/python" "$(CURDIR)/tools/quarto.py" > $(BIN)/quarto
	chmod +x $(BIN)/quarto
	touch $@
