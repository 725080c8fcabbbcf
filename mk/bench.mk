# make bench PEER_PYTHON=DIR/bin/python      every workload beside its peer, DOLFINx 0.11
# make bench WORKLOADS="rod p1 mpi" PAIRS=5  some of them; docs/performance.md has the names
# make bench BASELINE=fdf3a17                beside a git revision, or a checkout that is built

PEER_PACKAGES := libopenblas-dev openmpi-bin petsc-dev
BENCH_PACKAGES := time gmsh $(if $(BASELINE),,$(PEER_PACKAGES))
PAIRS ?= 3

.PHONY: bench
bench: $(BUILD)/femgen
	@sh mk/install-packages.sh $(BENCH_PACKAGES) >&2
	@FEMGEN=$(abspath $(BUILD)/femgen) PEER_PYTHON='$(PEER_PYTHON)' \
	    $(PYTHON) tests/bench/bench.py --pairs $(PAIRS) \
	    $(if $(BASELINE),--baseline '$(BASELINE)') $(BENCH_FLAGS) $(WORKLOADS)

# build/action SPEC CELLS                    the rate of the action by axes, on one core
$(BUILD)/action: $(BUILD)/tests/bench/action.o $(LIBRARIES)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(GENERATOR_LIBS)
