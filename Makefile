PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs examples release-check bench install

demo: install
	$(BIN)/python docs/examples/flights.py

test: install .venv/test.installed
	cargo test --locked --features polars
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

lint: .venv/test.installed .venv/lint.installed
	cargo fmt --check
	PYO3_NO_PYTHON=1 PYO3_BUILD_EXTENSION_MODULE=1 cargo clippy --locked --all-targets --features python -- -D warnings
	cargo clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --features polars
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

docs: .venv/docs.installed
	PATH="$(CURDIR)/$(BIN):$$PATH" zensical build --clean --strict

examples: install .venv/test.installed
	$(BIN)/python tests/support/pages.py
	$(BIN)/python docs/examples/flight_map.py

release-check: .venv/test.installed .venv/release-check.installed
	.ci/release-check

bench: install .venv/bench.installed .venv/release
	$(BIN)/python benches/run.py $(SUITES)

install: $(BIN)/maturin
	VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --release

$(BIN)/maturin:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1" "maturin>=1.9.4,<2"

.venv/%.installed: pyproject.toml | $(BIN)/maturin
	$(BIN)/pip install --quiet --no-compile --group $*
	touch $@

# The benchmarks hold some answers and times against this release.
.venv/release: | $(BIN)/maturin
	mkdir -p $@.source && git archive a8dc1e7 | tar -x -C $@.source
	$(BIN)/pip install --quiet --no-deps --target $@ $@.source
