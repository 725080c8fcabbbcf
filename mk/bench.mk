# make bench                                 every workload beside its peer
# make bench WORKLOADS="rod p1 mpi" PAIRS=5  some of them; docs/performance.md has the names

BENCH_PACKAGES := time gmsh libopenblas-dev python3-dolfinx python3-meshio openmpi-bin petsc-dev
PAIRS ?= 3

.PHONY: bench
bench: $(BUILD)/femgen
	@sh mk/install-packages.sh $(BENCH_PACKAGES) >&2
	@FEMGEN=$(abspath $(BUILD)/femgen) $(PYTHON) tests/bench/bench.py --pairs $(PAIRS) \
	    $(BENCH_FLAGS) $(WORKLOADS)
