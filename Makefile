PYTHON ?= python3
BIN := .venv/bin
# The variables reach the build backend too, under old and new versions of pip.
INSTALL := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt $(BIN)/pip install --quiet

# The tests start dozens of servers, and each would compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test benchmarks pins test-lowest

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

benchmarks: .venv/test-ready .venv/generator/ready
	$(BIN)/pytest -n 2 -m study
	$(BIN)/python -m benchmarks

# The newest versions that serve every supported Python, and that mirrors have had time to fetch.
# As constraints they need no markers.
pins: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --group build --universal --exclude-newer "3 days" \
		--python-version 3.11 --fork-strategy fewest --no-header --no-annotate > .venv/pins
	sed 's/ *;.*//' .venv/pins > constraints.txt

# The tests on the lower bounds in pyproject.toml.
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable .
	$(BIN)/uv pip freeze --quiet --python .venv/lowest --exclude-editable > .venv/lowest/held
	$(BIN)/uv pip install --quiet --python .venv/lowest -c .venv/lowest/held --editable '.[dev]'
	.venv/lowest/bin/pytest -n 3 --dist loadfile --no-loadscope-reorder

$(BIN)/pip:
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
