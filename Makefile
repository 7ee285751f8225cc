# Every target runs in $(VENV), which is made on first use. PYTHON only chooses the interpreter that makes it.
PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
VENV ?= .venv
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
WORKERS ?= 2
GPU_PYTHON ?= 3.12
ONE_THREAD = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

.PHONY: example app test lint bench bench-page studies dev gpu-test gpu-check gpu-wheels kernels

example: $(VENV)/installed
	$(BIN)/fdshell run examples/pier.toml --out results/pier

app: $(VENV)/installed-web
	$(BIN)/fdshell serve $(ARGS)

test: kernels
	$(ONE_THREAD) $(BIN)/python -m pytest -n $(WORKERS) --dist loadfile -m "not slow" $(ARGS)

lint: dev
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/installed
	$(ONE_THREAD) $(BIN)/python -m benchmarks.profile_run
	$(ONE_THREAD) $(BIN)/python -m benchmarks.calculix
	$(BIN)/python -m benchmarks.release $(ARGS)

bench-page: dev
	$(BIN)/python -m benchmarks.slider

studies: $(VENV)/installed
	$(BIN)/python -m studies.paper
	$(BIN)/python -m studies.paper.formula
	$(BIN)/python -m studies.capacity_curve

# Once, so that the test workers do not each compile them.
kernels: dev
	$(ONE_THREAD) $(BIN)/python -m tests.compile_kernels

# The extras of these names. With gpu-test installed, `make test` also compiles the CUDA kernels with NVRTC.
dev gpu-test cuda12 cuda13: %: $(VENV)/installed-%

# In an environment of its own, since two builds of CuPy cannot share one.
gpu-check:
	@extra=$$($(PYTHON) gpu/hardware.py) && { test -z "$$extra" || $(MAKE) VENV=$(VENV)-$$extra gpu-check-$$extra; }

gpu-check-%: %
	$(BIN)/python -m gpu.check $(ARGS)

# For an offline machine whose Python is GPU_PYTHON.
gpu-wheels:
	$(PYTHON) -m gpu.wheels $(GPU_PYTHON)

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

$(VENV)/installed: pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed, as in: make PYTHON=python3.12')"
	test -f $(VENV)/pyvenv.cfg -a -f $@ || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@
