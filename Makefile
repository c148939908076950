# Each target sets up what it needs in .venv. PYTHON may name any Python from 3.11 to 3.13.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo ward-demo test soak mutants lint hil bench model docs image image-test

demo: .venv/.device
	$(BIN)/ctg-edge demo $(ARGS)

ward-demo: .venv/.device
	$(BIN)/ctg-edge ward-demo $(ARGS)

test: .venv/.test
	$(BIN)/python -m ctg_edge.startup.kernel_cache
	$(BIN)/pytest -n auto --dist loadfile $(ARGS)
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=build/bounds-checked $(BIN)/pytest -m hypothesis tests/dsp tests/analysis

soak: .venv/.test
	$(BIN)/python -m soak $(ARGS)

mutants: .venv/.test
	$(BIN)/python -m tests.mutants $(ARGS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

hil: .venv/.device
	$(BIN)/python -m hil_tests $(ARGS)

bench: .venv/.test
	$(BIN)/python -m bench $(ARGS)

# In this order: each model is trained on what the engine makes of the ones before it.
model: .venv/.train
	$(BIN)/ctg-train false-signal train
	$(BIN)/ctg-train patterns train
	$(BIN)/ctg-train train

docs: .venv/.device
	$(BIN)/python -m ctg_edge.alarms.reference > docs/alarms.md

image:
	device/build-image.sh

image-test:
	device/test-image.sh

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.device: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.train .venv/.test: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/.device
