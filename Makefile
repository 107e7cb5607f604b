PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --compile --constraint requirements.txt
KERNELS := $(shell find solver_ext -name '*.pyx' -o -name '*.pxd')
WITHOUT_KERNELS := checker compiling report schema validation worktime

# Without cached bytecode, each server that the tests start takes seconds longer.
unexport PYTHONDONTWRITEBYTECODE
# So that the wheel, which is built in another folder, does not translate the kernels again.
export CYTHON_CACHE_DIR := $(abspath build/cython-cache)

.PHONY: build run test test-checked test-stack test-wheel lint types

build: build/compiled

# Installing compiles the kernels too. After that, only what has changed is compiled again.
.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(PIP) setuptools Cython
	$(PIP) --no-build-isolation --editable .
	@touch $@ build/compiled

.venv/tools-installed: .venv/installed
	$(PIP) --upgrade 'pip>=25.1'
	$(PIP) --group dev
	@touch $@

build/compiled: setup.py $(KERNELS) | .venv/installed
	@[ -z "$$(find $^ -newer $@ 2>&1)" ] || $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

run: build
	exec $(BIN)/shopsched serve --demo

test: build .venv/tools-installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# The oldest SQLite that is supported, RHEL 8's. Its test skips until this has been made.
build/old-sqlite:
	micromamba create --quiet --yes --no-deps --prefix $(abspath $@) --channel conda-forge sqlite=3.26

# The Dockerfile and the compose file under a Docker engine, on stand-ins for the base images.
test-stack: .venv/tools-installed
	$(BIN)/pytest --verbose tests/docker

# The solver's tests on a copy of the package in which every array access is bounds-checked.
test-checked: .venv/tools-installed
	SHOPSCHED_CHECKED_BUILD=1 $(BIN)/python setup.py --quiet build --build-lib build/checked/lib
	$(BIN)/pytest --numprocesses 2 -o pythonpath='build/checked/lib .' tests/solver_ext \
		$(addprefix --ignore=tests/solver_ext/,$(WITHOUT_KERNELS))

# `build` makes the sdist, and the wheel from that.
test-wheel: .venv/tools-installed
	rm -rf build/dist
	$(BIN)/python -m build --no-isolation --outdir build/dist >build/dist.log 2>&1 || \
		{ cat build/dist.log; false; }
	.ci/check-package build/dist/*.whl

lint: .venv/tools-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@PATH="$(BIN):$$PATH" cython-lint $(KERNELS)
	$(BIN)/oxlint services/web/static/js

# mypy cannot follow setuptools' package-dir, so it reads the tree through a folder of links.
types: .venv/tools-installed
	mkdir -p build/links/shopsched
	ln -sf $(abspath shopsched/__init__.py solver_ext services worker migrations examples) \
		build/links/shopsched
	ln -sf $(abspath benchmarks) build/links
	cd build/links && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p shopsched -p benchmarks
