# make bench                                 every workload beside its peer
# make bench WORKLOADS="rod p1 mpi" PAIRS=5  some of them; docs/performance.md has the names
# make bench BASELINE=fdf3a17                beside a git revision, or a checkout that is built

PEER_PACKAGES := libopenblas-dev python3-dolfinx python3-meshio openmpi-bin petsc-dev
BENCH_PACKAGES := time gmsh $(if $(BASELINE),,$(PEER_PACKAGES))
PAIRS ?= 3

.PHONY: bench
bench: $(BUILD)/femgen
	@sh mk/install-packages.sh $(BENCH_PACKAGES) >&2
	@FEMGEN=$(abspath $(BUILD)/femgen) $(PYTHON) tests/bench/bench.py --pairs $(PAIRS) \
	    $(if $(BASELINE),--baseline '$(BASELINE)') $(BENCH_FLAGS) $(WORKLOADS)
