PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-long lint runtimes test-boards bench pictures clean

demo: .venv/installed
	$(BIN)/kinekit demo

test: lint
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not slow and not long" --ignore tests/processors

lint: .venv/dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

# MicroPython for the boards' three processors, into the user's cache. It needs Debian; docs/boards.md has the packages.
runtimes: .venv/compilers-installed
	$(BIN)/python runtimes/build.py

# The studio in Chromium, every guide as it is written, and the longer runs on the emulated Pico.
test-long: .venv/dev-installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m long

# Each processor's code under qemu.
test-boards: runtimes .venv/dev-installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal tests/processors

# Renews docs/measurements.md, and runs the slow tests. `make bench ONLY=head-accuracy` renews one section.
bench: .venv/dev-installed
	$(BIN)/python -m benchmarks $(ONLY)
	$(if $(ONLY),,$(BIN)/pytest -m slow)

# Renews the manual's pictures, by following its guides in Chromium.
pictures: .venv/dev-installed
	$(BIN)/python -m benchmarks.pictures

clean:
	rm -rf .venv .hypothesis .*_cache build dist

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/pip install --quiet --disable-pip-version-check --upgrade --target .venv/stubs 'micropython-rp2-stubs==1.29.*'
	touch $@

.venv/compilers-installed: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[runtimes]'
	touch $@
