# Each target makes the environment that it needs, under $(ENVS).
PYTHON ?= python3
ENVS ?= .venv
DEMO := $(ENVS)/demo/bin
DEV := $(ENVS)/dev/bin

.PHONY: demo test lint benchmark

demo: $(DEMO)/installed
	rm -rf build/demo
	$(DEMO)/wrongway example build/demo
	$(DEMO)/wrongway price build/demo/book.csv --report build/demo/report.html

test: $(DEV)/installed
	$(DEV)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(DEV)/installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports

benchmark: $(DEV)/installed
	$(DEV)/pip install -q -c constraints.txt -e ".[benchmark]"
	$(DEV)/python -m benchmarks

$(DEV)/installed: EXTRAS := [test,lint]
$(ENVS)/%/bin/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(ENVS)/$*
	$(@D)/pip install -q --disable-pip-version-check -c constraints.txt -e ".$(EXTRAS)"
	touch $@
