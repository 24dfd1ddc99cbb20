PYTHON ?= python3
BIN := .venv/bin
# The variables reach the build backend too, under old and new versions of pip.
INSTALL := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt $(BIN)/pip install --quiet

# The tests start dozens of servers, and each would compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test docs benchmarks pins test-lowest

run: .venv/run-ready
	$(BIN)/striation serve --demo --database sqlite:///demo.db

# The loops compile beside mypy, and not in each worker.
# Three workers on two cores, since some tests wait on servers.
test: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -c "from striation.tracking.warmup import warm_up; warm_up()" & \
		$(BIN)/mypy && wait $$!
	$(BIN)/lint-imports
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

docs: .venv/test-ready
	$(BIN)/python -m benchmarks reference priors > /dev/null

benchmarks: .venv/test-ready .venv/generator/ready
	$(BIN)/pytest -n 2 -m study
	$(BIN)/python -m benchmarks

# The last Numba with a wheel for Intel Macs, and what it needs.
INTEL_MAC_PINS := llvmlite==0.45.1 numba==0.62.1 numpy==2.3.5
INTEL_MAC := sys_platform == 'darwin' and platform_machine == 'x86_64'
ELSEWHERE := sys_platform != 'darwin' or platform_machine != 'x86_64'

# The newest versions that serve every supported Python, and that mirrors have had time to fetch.
# As constraints they need no markers, but for those three. The override keeps the Intel Macs' limit
# on Numba from holding back the rest, and the last step fails if another pin has no wheel there.
pins: $(BIN)/uv
	echo numba | $(BIN)/uv pip compile pyproject.toml --overrides - --extra dev --group build \
		--universal --exclude-newer "3 days" --python-version 3.11 --fork-strategy fewest \
		--no-header --no-annotate > .venv/pins
	sed -E -e 's/ *;.*//' -e "s/^(llvmlite|numba|numpy)==.*/&; $(ELSEWHERE)/" .venv/pins > constraints.txt
	printf "%s; $(INTEL_MAC)\n" $(INTEL_MAC_PINS) >> constraints.txt
	$(BIN)/uv pip compile --quiet pyproject.toml --extra notify --constraints constraints.txt \
		--python-platform x86_64-apple-darwin --python-version 3.13 --only-binary :all: > /dev/null

# The tests on the lower bounds in pyproject.toml.
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable .
	$(BIN)/uv pip freeze --quiet --python .venv/lowest --exclude-editable > .venv/lowest/held
	$(BIN)/uv pip install --quiet --python .venv/lowest -c .venv/lowest/held --editable '.[dev]'
	.venv/lowest/bin/pytest -n 3 --dist loadfile --no-loadscope-reorder

# Without the check, pip would fail much later, while it tried to build Numba.
$(BIN)/pip:
	@case "$$($(PYTHON) -c 'import platform as p; print(p.system(), p.machine(), p.python_version())')" in \
		"Darwin x86_64 3.1"[4-9].*) echo "On an Intel Mac, Numba needs Python 3.11 to 3.13." \
			"Install one, and run: make $(MAKECMDGOALS) PYTHON=python3.13" >&2; exit 1;; \
	esac
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/pip install --quiet uv

.venv/run-ready: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/test-ready: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --no-compile --editable '.[dev]'
	touch $@ .venv/run-ready

# It has an environment of its own, since it needs an older httpx than the pinned one.
.venv/generator/ready: | $(BIN)/pip
	$(BIN)/python -m venv $(@D)
	$(@D)/bin/pip install --quiet openapi-python-client==0.29.1
	touch $@
