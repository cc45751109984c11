# Each target sets up what it needs in .venv. See docs/install.md.

PYTHON ?= python3 python3.14 python3.13 python3.12 python3.11
NEWEST ?= python3.14
VENV ?= .venv
PINS ?= --constraint constraints.txt
BIOME := @biomejs/biome@2.6.11

BIN = "$(VENV)/bin"
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
QUICK_TESTS := tests/planner/formats/test_instances.py tests/planner/formats/test_other_tools.py \
	tests/robots/test_headless.py tests/robots/toio/test_links.py tests/app/cli/test_check.py \
	tests/app/cli/test_fleet.py
IS_SUPPORTED := import sys; sys.exit(sys.version_info < (3, 11))

.PHONY: run install kernels test test-newest lint wheel try-wheel constraints clean

run: install
	$(BIN)/tswap serve $(ARGS)

install: $(VENV)/.runtime

# Compiled first, so that parallel tests and their servers do not each compile them.
kernels: $(VENV)/.dev
	$(BIN)/python -c "import tests.conftest, planner.solvers; planner.solvers.warm_up()"

# Many tests wait on robots in real time, so three keep two cores busy.
test: kernels
	$(BIN)/python -m pytest -n 3 --dist worksteal $(ARGS)

# The wheel brings the dependencies that this Python gets, which lack toio-py.
test-newest: wheel
	"$(NEWEST)" -m venv --clear --without-pip build/newest
	$(BIN)/python -m pip --python build/newest/bin/python install --quiet --no-compile $(PINS) \
		dist/*.whl httpx hypothesis pytest pytest-asyncio
	build/newest/bin/python -m pytest $(QUICK_TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes $(BIOME) ci --error-on-warnings

wheel: $(VENV)/.dev
	rm -rf dist
	$(BIN)/python -m build

try-wheel: wheel
	INSTALL_FROM="$$(ls dist/*.whl)" $(BIN)/python -m pytest tests/packaging/try_install.py

constraints:
	rm -rf build/pins
	$(MAKE) VENV=build/pins PINS= build/pins/.dev
	echo "# The versions that are tested together. \`make constraints\` renews them." > constraints.txt
	build/pins/bin/python -m pip freeze --exclude-editable >> constraints.txt

clean:
	rm -rf .venv build dist *.egg-info .*_cache

$(VENV)/.runtime: pyproject.toml constraints.txt | $(VENV)/.created
	@echo "Installing tswap-fleet into $(VENV); the first time takes about a minute."
	$(INSTALL) $(PINS) --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(VENV)/.created
	@echo "Installing tswap-fleet and its development tools into $(VENV)."
	$(INSTALL) $(PINS) --editable ".[dev]"
	@touch $@ $(VENV)/.runtime

$(VENV)/.created:
	@for python in $(PYTHON); do \
		"$$python" -c "$(IS_SUPPORTED)" 2>/dev/null || continue; \
		"$$python" -m venv "$(VENV)" && touch $@ && exit 0; \
		echo "$$python cannot create an environment." >&2; \
		echo "On Debian or Ubuntu, run: sudo apt install python3-venv" >&2; \
		exit 1; \
	done; \
	echo "tswap-fleet needs Python 3.11 or newer, and none of these is one: $(PYTHON)." >&2; \
	echo "Install one (from python.org, your package manager, pyenv or uv)." >&2; \
	echo "If it is not on the PATH, name it: make $(MAKECMDGOALS) PYTHON=/path/to/python3" >&2; \
	exit 1
