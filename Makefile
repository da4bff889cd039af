SHELL := bash
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BDDEVAL := $(BIN)/bddeval
KERNEL := $(wildcard bddeval/kernel/*.cpp bddeval/kernel/*/*.[ch]pp bddeval/kernel/*/*.inc)
CHECKED := -std=c++17 -Ibddeval/kernel -DBDDEVAL_CHECKED -D_GLIBCXX_ASSERTIONS
SECONDS ?= 300
DIST ?= dist
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(KERNEL)

.PHONY: demo test test-oldest test-kernel test-arm lint bench sanitize fuzz circuits pictures options wheel parse-table clean

demo: $(VENV)/installed
	$(BDDEVAL) --version
	$(BDDEVAL) wce circuits/rca16u.v circuits/loa16u.v --algo noabs
	$(BDDEVAL) eval exact:add circuits
	$(BDDEVAL) eval exact:add circuits/parametric_loa.v gen:trunc gen:eta2 --sweep LOWER=2,4,6 \
		--metrics standard,area,delay --format markdown

test: $(VENV)/developing
	$(BIN)/pytest --numprocesses auto
	$(BDDEVAL) check exact:add circuits --baseline circuits/baseline.json --strict --quiet

# With the lower bounds of pyproject.toml. The tools that only test are the newest.
test-oldest:
	$(PYTHON) -m venv --clear build/oldest
	build/oldest/bin/pip install --quiet --editable '.[dev]' \
		$$(grep -oE '"(click|dd|jinja2|numpy|plotly|ply|python-sat|rich|distributed|matplotlib)>=[^,"]+' pyproject.toml | tr -d '"' | sed 's/>=/==/')
	build/oldest/bin/pytest --numprocesses auto

lint: $(VENV)/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(KERNEL) tests/kernel/*.cpp benchmarks/peak.cpp

bench: $(VENV)/developing
	$(BIN)/python -m benchmarks $(ONLY)

# The instrumented build gets an environment of its own. Python itself leaks at exit, so leaks are not reported.
sanitize:
	$(PYTHON) -m venv build/sanitize
	build/sanitize/bin/pip install --quiet --editable '.[dev]' --config-settings cmake.define.BDDEVAL_SANITIZE=ON
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 build/sanitize/bin/pytest --numprocesses auto --capture sys

# The kernel's own checks, on this processor and on an emulated ARM, whose simulator must use NEON.
KERNEL_CHECKS := $(CHECKED) -Wno-psabi -pthread tests/kernel/checks.cpp bddeval/kernel/simulation/simulator.cpp
test-kernel:
	mkdir -p build
	$(CXX) -O1 $(KERNEL_CHECKS) -o build/checks
	build/checks 60

test-arm:
	mkdir -p build
	aarch64-linux-gnu-g++ -O2 $(KERNEL_CHECKS) -static -o build/checks-arm
	qemu-aarch64 build/checks-arm 8
	aarch64-linux-gnu-objdump --disassemble --demangle build/checks-arm | \
		awk -f tests/kernel/uses_neon.awk

# Needs clang with libFuzzer.
fuzz: $(VENV)/developing
	mkdir -p build/fuzz/inputs
	clang++ $(CHECKED) -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
		tests/kernel/fuzz_readers.cpp -o build/fuzz/readers
	$(BIN)/python tests/helpers/random_netlists.py write build/fuzz/inputs
	build/fuzz/readers -max_total_time=$(SECONDS) -timeout=10 -artifact_prefix=build/fuzz/ build/fuzz/inputs
	$(BIN)/python tests/helpers/random_netlists.py replay build/fuzz/inputs

circuits: $(VENV)/installed
	$(BDDEVAL) generate rca --bits 8 -o circuits/rca8u.v
	$(BDDEVAL) generate cla --bits 8 -o circuits/cla8u.blif
	$(BDDEVAL) generate trunc --bits 8 --lower 3 -o circuits/trunc8u.v
	$(BDDEVAL) generate loa --bits 8 --lower 4 -o circuits/loa8u.blif
	$(BDDEVAL) generate rca --bits 8 --signed -o circuits/rca8s.v
	$(BDDEVAL) generate loa --bits 8 --lower 3 --signed -o circuits/loa8s.v
	$(BDDEVAL) generate rca --bits 16 -o circuits/rca16u.v
	$(BDDEVAL) generate cska --bits 16 -o circuits/cska16u.cgp
	$(BDDEVAL) generate loa --bits 16 --lower 6 -o circuits/loa16u.v
	$(BDDEVAL) generate eta2 --bits 16 --block 4 -o circuits/eta16u.blif
	$(BDDEVAL) generate aca --bits 16 --window 6 -o circuits/aca16u.blif
	$(BDDEVAL) generate gear --bits 16 --block 2 --predict 6 -o circuits/gear16u.cgp
	$(BDDEVAL) check exact:add circuits --baseline circuits/baseline.json --metrics wce,mae,er,mse --update --quiet

pictures: $(VENV)/developing
	$(BDDEVAL) dist circuits/rca16u.v circuits/loa16u.v --bins 64 --plot docs/errors.png >/dev/null
	$(BIN)/python tests/helpers/tutorial.py --pictures
	$(BIN)/python tests/helpers/page_picture.py

options: $(VENV)/installed
	$(BIN)/python tests/helpers/options_page.py

# One wheel for this Linux and this Python, as cibuildwheel makes them all.
wheel:
	$(PYTHON) -m venv --clear build/wheel
	build/wheel/bin/pip install --quiet build auditwheel patchelf
	build/wheel/bin/python -m build --sdist --outdir build/wheel/raw .
	build/wheel/bin/pip wheel --quiet --no-deps --no-cache-dir --config-settings wheel.py-api=cp312 \
		--wheel-dir build/wheel/raw build/wheel/raw/*.tar.gz
	PATH="$$PWD/build/wheel/bin:$$PATH" auditwheel repair --wheel-dir $(DIST) build/wheel/raw/*.whl

parse-table: $(VENV)/installed
	$(BIN)/python -m bddeval.formats.verilog.parse_table

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	@echo "Making a Python environment in $(VENV)"
	@$(PYTHON) -m venv $(VENV)

# Of all that pip says, this shows the steps of the compiler.
define install
@echo "Installing bddeval and compiling its C++ kernel, which takes about a minute"
@echo "The whole log is in $(VENV)/install.log"
@set -o pipefail; $(BIN)/pip install --verbose --editable '$(1)' 2>&1 | tee $(VENV)/install.log | \
	grep --line-buffered -oE '\[[0-9]+/[0-9]+\] (Building|Linking)|^Installing collected packages' || \
	{ tail -n 30 $(VENV)/install.log; exit 1; }
@$(BIN)/python -m compileall -q bddeval
endef

$(VENV)/installed: $(BUILD_INPUTS) | $(BIN)/python
	$(call install,.)
	@touch $@

$(VENV)/developing: $(BUILD_INPUTS) | $(BIN)/python
	$(call install,.[dev])
	@touch $@ $(VENV)/installed
