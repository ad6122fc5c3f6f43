PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard cfgprob/solver/kernels/*.py cfgprob/solver/kernels/*.pxd)

.PHONY: demo test lint extension

demo: .venv/product
	cd samples/shop && ../../$(BIN)/cfgprob analyze src/main/java/shop/Checkout.java && ../../$(BIN)/cfgprob analyze

test: .venv/development
	$(BIN)/pytest -n auto

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

extension:
	cd editors/vscode && npm ci --no-audit --no-fund && npm run check && npm run package

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/product: $(BUILD_INPUTS) | $(BIN)/python
	@echo 'Installing, and compiling the kernels: about a minute, once.'
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/development: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@ .venv/product
