PYTHON ?= python3
BIN := .venv/bin
EXAMPLE := examples/gripper/domain.pddl examples/gripper/problem.pddl

.PHONY: demo test lint proofs

demo: .venv/installed
	$(BIN)/verifybag check $(EXAMPLE)
	mkdir -p build
	$(BIN)/verifybag solve $(EXAMPLE) -o build/policy.json
	$(BIN)/verifybag simulate $(EXAMPLE) --policy build/policy.json

test: lint
	$(BIN)/pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proofs: .venv/installed-dev
	$(BIN)/python -m tests.shipped_proofs

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
