PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard solver_ext/kernels/*.pyx solver_ext/kernels/*.pxd)

.PHONY: build run test lint types

build: build/compiled

.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt --editable '.[dev]'
	touch $@

build/compiled: .venv/installed setup.py $(KERNELS)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

run: build
	exec $(BIN)/shopsched serve --demo

test: build
	$(BIN)/pytest

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(KERNELS)

# mypy cannot follow setuptools' package-dir, so it reads the tree through a folder of links.
types: .venv/installed
	mkdir -p build/links/shopsched
	ln -sf $(abspath shopsched/__init__.py solver_ext services worker migrations) build/links/shopsched
	cd build/links && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p shopsched
