# Each target makes the environment that it needs.
HOST_PYTHON ?= python3
PYTHON = .venv/bin/python
PIP = $(PYTHON) -m pip install --quiet --constraint constraints.txt
ENV = .venv/.test

.PHONY: demo test lint bench peers

demo: .venv/.product
	$(PYTHON) -m skyline_tool design --proteins ALB,APOA1,APOE,TTR,RBP4,HPX,AHSG,SERPINA1 \
	  --fasta examples/plasma.fasta --features examples/plasma_features.gff \
	  --calibration examples/simulated_calibration.csv \
	  --evidence examples/simulated_evidence.tsv -o out

test: $(ENV)
	$(PYTHON) -m pytest -n auto --dist worksteal

lint: .venv/.lint
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	.venv/bin/lint-imports

bench: $(ENV)
	$(PYTHON) -m benchmarks

# The programs that `make bench` runs beside Skypick. Their requirements clash, hence one each.
peer = $(HOST_PYTHON) -m venv .venv-peers/$1 && .venv-peers/$1/bin/pip install $2
peers:
	-$(call peer,deeplc,torch==2.13.0 deeplc==4.5.0)
	-$(call peer,ms2pip,ms2pip==4.1.2)
	-$(call peer,ms2rescore,torch==2.13.0 ms2rescore==4.0.2)

.venv/.product: pyproject.toml constraints.txt
	$(HOST_PYTHON) -m venv .venv
	$(PIP) --editable .
	$(PYTHON) -m compileall -q skyline_tool exporters
	touch $@

.venv/.test .venv/.lint: .venv/.%: .venv/.product
	$(PIP) --editable '.[$*]'
	touch $@

include build/package.mk
