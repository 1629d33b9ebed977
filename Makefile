# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
BUILT_FROM := pyproject.toml setup.py $(wildcard csrc/* satnav/_core/*.p[yx][xd])
ARM := build/aarch64-python
TEST_KERNELS = OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/$@/lib \
	$(1) -P -m pytest --import-mode=append --timeout=1800 tests/core $(TESTS)
NO_TSC := The types of the page are not checked. They need tsc: apt-get install node-typescript

# pip would take minutes to compile every module it installs. Python compiles the few that are
# imported instead, and must be free to keep them.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test sanitize clang aarch64 lint bench docs format clean

demo: .venv/installed
	$(BIN)/satnav demo

test: lint
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

# The kernels' tests, on a second build with AddressSanitizer and UBSan. It needs GCC on Linux.
sanitize: .venv/installed-test
	SATNAV_SANITIZE=1 $(BIN)/python setup.py --quiet \
		build --build-base build/sanitized --build-lib build/sanitized/lib
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	SATNAV_SANITIZE=1 ASAN_OPTIONS=detect_leaks=0 PYTHONPATH=build/sanitized/lib \
	$(BIN)/pytest -n auto --import-mode=append --capture=sys tests/core -k "not interpolated_rows"

# The kernels' tests, on a build with Clang.
clang: .venv/installed-test
	CC=clang $(BIN)/python setup.py --quiet build --build-base build/$@ --build-lib build/$@/lib
	$(call TEST_KERNELS,$(BIN)/python)

# The same for 64-bit Arm, emulated. It needs micromamba, and Debian's qemu-user and
# crossbuild-essential-arm64. The modules' names end in a plain .so, which any Python loads.
aarch64: .venv/installed-test $(ARM)/installed
	CC=aarch64-linux-gnu-gcc CPPFLAGS=-I$(ARM)/include/python3.11 SETUPTOOLS_EXT_SUFFIX=.so \
	$(BIN)/python setup.py --quiet build --build-base build/$@ --build-lib build/$@/lib
	$(call TEST_KERNELS,qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu $(ARM)/bin/python)

$(ARM)/installed: pyproject.toml | .venv/installed-test
	micromamba create --yes --quiet --no-pyc --prefix $(abspath $(ARM)) \
		--platform linux-aarch64 --channel conda-forge python=3.11
	$(BIN)/uv pip install --quiet --target $(ARM)/lib/python3.11/site-packages \
		--python-version 3.11 --python-platform aarch64-manylinux_2_28 \
		--requirements pyproject.toml hypothesis pytest pytest-timeout
	touch $@

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror csrc/*
	$(BIN)/clang-format --dry-run --Werror satnav/viewer/page/*.[jt]s
	$(if $(CI)$(shell command -v tsc),tsc -p satnav/viewer,@echo "$(NO_TSC)")
	$(CC) -std=c11 -Wall -Wextra -Werror -fsyntax-only csrc/*.c
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

docs: .venv/installed-docs
	$(BIN)/mkdocs build --strict

format: .venv/installed-test
	$(BIN)/ruff format .
	$(BIN)/clang-format -i csrc/* satnav/viewer/page/*.[jt]s

clean:
	rm -rf .venv build dist satnav.egg-info satnav/_core/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: $(BUILT_FROM) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

# pip searches for many minutes for versions of s3fs and moto that agree on botocore; uv does not.
.venv/installed-%: $(BUILT_FROM) | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[$*]'
	touch .venv/installed $@
