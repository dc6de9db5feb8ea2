PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
EXTRAS := qiskit,braket,pennylane,server,dask

KERNEL := $(shell find kernel -name '*.[ch]pp')
CORES := $(shell getconf _NPROCESSORS_ONLN)
# The build's tools may be in the environment, and what it has compiled is kept there.
INSTALL = PATH="$(BIN):$$PATH" $(1)/bin/python -m pip install --quiet --no-build-isolation \
	--config-settings build-dir=$(1)/build

.PHONY: demo test test-catalyst test-sanitized lint benchmark docs clean

$(VENV)/.tools: pyproject.toml tools/build_backend.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --group build
	$(BIN)/python tools/build_backend.py > $(VENV)/missing-tools.txt
	$(BIN)/python -m pip install --quiet --group build --requirement $(VENV)/missing-tools.txt
	touch $@

# The core alone, which is all that the demo needs. A folder changes when a file in it is deleted.
$(VENV)/.core: $(VENV)/.tools CMakeLists.txt $(KERNEL) $(sort $(dir $(KERNEL)))
	@echo "Compiling the kernel, which takes a minute or two the first time."
	$(call INSTALL,$(VENV)) --editable .
	$(BIN)/python -m compileall -q rqm_dialect
	touch $@

$(VENV)/.extras: $(VENV)/.tools | $(VENV)/.core
	$(BIN)/python -m pip install --quiet --group test --group lint
	$(call INSTALL,$(VENV)) --editable '.[$(EXTRAS)]'
	touch $@

$(VENV)/.dev: $(VENV)/.core $(VENV)/.extras
	touch $@

$(VENV)/.torch: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --group torch
	touch $@

demo: $(VENV)/.core
	$(BIN)/rqm-opt examples/adder.qasm -O2 --basis u,cx --check --report - -o $(VENV)/adder.qasm

# The tests of gradients in Torch skip without it. TORCH=1 installs it.
test: $(VENV)/.dev $(if $(TORCH),$(VENV)/.torch)
	PATH="$(BIN):$$PATH" lit --succinct --verbose test/filecheck
	PATH="$(BIN):$$PATH" pytest --quiet --numprocesses auto

# The same suite with Catalyst, on the lowest versions that pyproject.toml allows. PennyLane needs a
# newer NumPy than the core does, so the lit tests then run again on the core's own lowest versions,
# except the one whose xdsl-opt would import Catalyst. BARE=1 builds with the system's own Python and
# no compiler. The tests still get one, since Catalyst links each program with it.
LOWEST := PIP_CONSTRAINT="$(CURDIR)/build/lowest.txt"
WITH_CATALYST := VENV=.venv-catalyst EXTRAS=$(EXTRAS),catalyst
test-catalyst:
	mkdir -p build
	$(PYTHON) tools/lowest.py $(EXTRAS),catalyst > build/lowest.txt
	$(LOWEST) $(if $(BARE),tools/bare) $(MAKE) .venv-catalyst/.dev $(WITH_CATALYST)
	$(LOWEST) $(MAKE) test $(WITH_CATALYST)
	.venv-catalyst/bin/pip install --quiet --upgrade --target build/core $$($(PYTHON) tools/lowest.py)
	PYTHONPATH="$(CURDIR)/build/core" PATH="$(CURDIR)/.venv-catalyst/bin:$$PATH" \
		lit --succinct --verbose --filter-out stock-xdsl-opt test/filecheck

# The kernel's and the check's tests under AddressSanitizer and UBSan, with GCC on Linux. The build
# goes into an environment of its own, which borrows every other package. Python itself is not
# instrumented, so the sanitizer's library is preloaded, and leaks are not reported.
SANITIZED := $(VENV)/sanitized
SITE := -c 'import sysconfig; print(sysconfig.get_path("purelib"))'
test-sanitized: $(VENV)/.dev
	$(PYTHON) -m venv --without-pip $(SANITIZED)
	$(BIN)/python $(SITE) > "$$($(SANITIZED)/bin/python $(SITE))/borrowed.pth"
	$(call INSTALL,$(SANITIZED)) --ignore-installed --no-deps . \
		--config-settings cmake.define.RQM_SANITIZE=ON --config-settings cmake.build-type=None
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
		PYTHONPATH= PYTHONSAFEPATH=1 $(SANITIZED)/bin/python -m pytest --quiet --capture sys \
		--numprocesses auto test/analysis test/check test/levels test/mapping test/program test/rewrites test/synthesis

NANOBIND = $(shell $(BIN)/python -m nanobind --include_dir)
PYTHON_HEADERS = $(shell $(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')
# The stubs of the environment's packages may be in the syntax of its own Python.
PYTHON_VERSION = $(shell $(BIN)/python -c 'import sysconfig; print(sysconfig.get_python_version())')
lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/pyright --pythonpath $(BIN)/python --pythonversion $(PYTHON_VERSION)
	@$(BIN)/clang-format --dry-run --Werror $(KERNEL)
	find kernel -name '*.cpp' | xargs -P $(CORES) -I FILE $(BIN)/clang-tidy --quiet FILE -- \
		-std=c++20 -Ikernel -isystem "$(NANOBIND)" -isystem "$(PYTHON_HEADERS)"

# For example: make benchmark ARGS='--circuits path/to/folder --only given'
benchmark: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --group peers
	$(BIN)/python -m benchmarks $(ARGS)

docs: $(VENV)/.core
	$(BIN)/python tools/reference.py > docs/reference.md

clean:
	rm -rf .venv* build dist
