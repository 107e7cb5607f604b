PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --compile --constraint requirements.txt
KERNELS := $(shell find solver_ext -name '*.pyx' -o -name '*.pxd')
PINS := $(abspath requirements.txt)
GIT_URL := git+file://$(CURDIR)
NEWEST := build/newest-python/bin/python
REPAIR = PATH="$(abspath $(BIN)):$$PATH" auditwheel repair
FROM_CONDA_FORGE = micromamba create --quiet --yes --prefix $(abspath $@) --channel conda-forge
WITHOUT_KERNELS := checker compiling report schema validation worktime

# Without cached bytecode, each server that the tests start takes seconds longer.
unexport PYTHONDONTWRITEBYTECODE
# So that the wheel, which is built in another folder, does not translate the kernels again.
export CYTHON_CACHE_DIR := $(abspath build/cython-cache)

.PHONY: build run wheel test test-checked test-installs test-stack test-wheel lint types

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
	$(BIN)/pytest --numprocesses 3 --dist loadfile

# The oldest SQLite that is supported, RHEL 8's. Its test skips until this has been made.
build/old-sqlite:
	$(FROM_CONDA_FORGE) --no-deps sqlite=3.26

build/compose:
	$(FROM_CONDA_FORGE) docker-compose=2

# The Dockerfile and the compose file under a Docker engine, on stand-ins for the base images.
# COMPOSE names another Compose than the installed one, by its full path.
test-stack: .venv/tools-installed
	$(BIN)/pytest --verbose tests/docker

# The solver's tests on a copy of the package in which every array access is bounds-checked.
test-checked: .venv/tools-installed
	SHOPSCHED_CHECKED_BUILD=1 $(BIN)/python setup.py --quiet build --build-lib build/checked/lib
	$(BIN)/pytest --numprocesses 2 -o pythonpath='build/checked/lib .' tests/solver_ext \
		$(addprefix --ignore=tests/solver_ext/,$(WITHOUT_KERNELS))

# Leaves the sdist in dist/, and a manylinux wheel that was made from it.
wheel: .venv/tools-installed
	rm -rf build/dist dist
	$(BIN)/python -m build --no-isolation --outdir build/dist >build/dist.log 2>&1 || \
		{ cat build/dist.log; false; }
	$(REPAIR) --wheel-dir dist build/dist/*.whl
	mv build/dist/*.tar.gz dist

test-wheel: wheel
	PIP_CONSTRAINT=$(PINS) .ci/check-package $(PYTHON) dist/*.whl

build/newest-python:
	$(FROM_CONDA_FORGE) python pip

# The last commit from its git URL, and on the newest Python a wheel as well. There, only the build
# is pinned: the newest NumPy that Python 3.11 can have has no wheel for it.
test-installs: export PIP_BUILD_CONSTRAINT = $(PINS)
test-installs: .venv/tools-installed build/newest-python
	PIP_CONSTRAINT=$(PINS) .ci/check-package $(PYTHON) $(GIT_URL)
	.ci/check-package $(NEWEST) $(GIT_URL)
	rm -rf build/newest-dist
	$(NEWEST) -m pip wheel --quiet --no-deps --wheel-dir build/newest-dist $(GIT_URL)
	$(REPAIR) --wheel-dir build/newest-dist/repaired build/newest-dist/*.whl
	.ci/check-package $(NEWEST) build/newest-dist/repaired/*.whl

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
