PYTHON ?= python3
BIN := .venv/bin
FERRY := examples/ferry/domain.pddl examples/ferry/problem.pddl
GARDEN := examples/garden/domain.pddl examples/garden/problem.pddl

.PHONY: demo test lint proofs

demo: .venv/installed
	@mkdir -p build
	@printf '\n== A mistake: the ferry forgets to leave its port\n'
	sed 's/(not (moored ?from)) //' examples/ferry/domain.pddl > build/broken.pddl
	$(BIN)/verifybag lint build/broken.pddl
	@printf '\n== Without the mistake: cars can be counted, and one policy moves any number\n'
	$(BIN)/verifybag check examples/ferry/domain.pddl
	$(BIN)/verifybag solve $(FERRY) -o build/policy.json
	@printf '\n== A policy for a whole domain, on any map\n'
	$(BIN)/verifybag generalize $(GARDEN) -o build/garden.policy
	@printf '\n== The first policy, proved again from its file: open build/report.html\n'
	$(BIN)/verifybag certify $(FERRY) --policy build/policy.json --format html > build/report.html

test: lint
	$(BIN)/pytest -n auto --dist worksteal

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
