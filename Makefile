PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard cfgprob/solver/kernels/*.py cfgprob/solver/kernels/*.pxd)

MAVEN := MAVEN_OPTS="-XX:TieredStopAtLevel=1 $(MAVEN_OPTS)" mvn --batch-mode --quiet --file agent/pom.xml

.PHONY: demo test test-agent lint lint-agent extension

demo: .venv/product
	cd samples/shop && ../../$(BIN)/cfgprob analyze src/main/java/shop/Checkout.java && ../../$(BIN)/cfgprob analyze

# Without Maven, the agent's checks are skipped, like each test whose tool is missing. CI installs Maven.
ifeq ($(shell command -v mvn),)
MAVEN := @echo 'Skipped, as Maven is not installed: mvn'
endif

test: .venv/development test-agent
	$(BIN)/pytest -n auto

test-agent:
	$(MAVEN) verify

lint-agent:
	$(MAVEN) checkstyle:check

lint: .venv/development lint-agent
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
