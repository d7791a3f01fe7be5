# Each target makes the environment that it needs.
HOST_PYTHON ?= python3
PYTHON = .venv/bin/python
PIP = $(PYTHON) -m pip install --quiet --constraint constraints.txt
ENV = .venv/.test

.PHONY: demo test lint bench peers

demo: .venv/.product
	$(PYTHON) -m skyline_tool design examples/simulated_report.csv -o out

test: $(ENV)
	$(PYTHON) -m pytest

lint: .venv/.lint
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	.venv/bin/lint-imports

bench: $(ENV)
	$(PYTHON) -m benchmarks

# The programs that `make bench` runs beside Skypick. Their requirements clash, hence one each.
peers:
	-$(HOST_PYTHON) -m venv .venv-peers/deeplc && .venv-peers/deeplc/bin/pip install deeplc==4.5.0
	-$(HOST_PYTHON) -m venv .venv-peers/ms2pip && .venv-peers/ms2pip/bin/pip install ms2pip==4.1.2
	-$(HOST_PYTHON) -m venv .venv-peers/ms2rescore && .venv-peers/ms2rescore/bin/pip install ms2rescore==4.0.2

.venv/.product: pyproject.toml constraints.txt
	$(HOST_PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

.venv/.test .venv/.lint: .venv/.%: .venv/.product
	$(PIP) --editable '.[$*]'
	touch $@

include build/package.mk
