# Unit tests on check, then the real programs under pytest.

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
CHECK_LIBS = $(shell pkg-config --libs check)

$(BUILD)/tests/%.o: tests/%.c | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) $(SOLVER_FLAGS) $(GENERATOR_FLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(UNIT_TESTS): %: %.o $(BUILD)/tests/unit/main.o $(LIBRARIES)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(CHECK_LIBS) $(GENERATOR_LIBS)

# A locale with a decimal comma. Without its sources, the one test that needs it says so.
LOCALES := $(BUILD)/tests/locales
$(LOCALES):
	@mkdir -p $@
	@localedef -i de_DE -f UTF-8 $@/de_DE.UTF-8 2>/dev/null || rm -rf $@

$(BUILD)/interpreted: $(BUILD)/tests/problems/interpreted.o $(LIBRARIES)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(GENERATOR_LIBS)

TESTS := tests/problems tests/compat

.PHONY: test unit-test
unit-test: $(UNIT_TESTS) $(LOCALES)
	@set -e; for program in $(UNIT_TESTS); do LOCPATH=$(abspath $(LOCALES)) $$program; done

test: unit-test $(BUILD)/femgen $(BUILD)/interpreted
	FEMGEN=$(abspath $(BUILD)/femgen) $(PYTHON) -m pytest -q -rs -n auto $(TESTS) $(PYTEST_FLAGS)

# Checks inlined at every access would triple the time to compile an unrolled kernel. So long
# generated functions call the address sanitizer, which alone watches their pointers.
OUTLINED_CHECKS = -fno-sanitize=null,pointer-overflow,object-size,alignment \
                  $(call accepted,-Werror --param=asan-instrumentation-with-call-threshold=100)

.PHONY: test-sanitized
test-sanitized:
	$(MAKE) test BUILD=$(BUILD)/sanitized TESTS=tests/problems \
	    GENERATED_CFLAGS='$(filter-out -Werror,$(OUTLINED_CHECKS))' \
	    CFLAGS='-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all'

# Needs clang and its OpenMP library, which tells the thread sanitizer of its barriers.
RACE_RUNS := 'problems/nafems_t4.lua --cells 120x200 --solver cg' \
             'problems/nafems_le10.lua --solver cg --out $(BUILD)/races/result.vtu' \
             'problems/skew_advection.lua --cells 200 --solver gmres' \
             'problems/l_shape.lua' \
             'problems/nafems_t4.lua --cells 48x80 --solver matrix-free' \
             'tests/bench/specs/elasticity_q1.lua --cells 24' \
             'tests/bench/specs/varying_p1.lua --cells 30' \
             'tests/bench/specs/varying_q4.lua --cells 8' \
             'tests/bench/specs/elasticity_p2.lua --cells 30x30x1 --solver cg' \
             'tests/bench/specs/flow.lua --cells 32 --solver gmres' \
             'tests/bench/specs/transient.lua --cells 12 --solver cg --stop 0.2' \
             'tests/bench/specs/modes.lua --cells 6 --solver cg' \
             'problems/heat_quadratic.lua --cells 200000'

.PHONY: test-races
test-races:
	$(MAKE) BUILD=$(BUILD)/races CC=clang CFLAGS='-O1 -g1 -fsanitize=thread'
	@set -e; for run in $(RACE_RUNS); do echo "$$run"; \
	    TSAN_OPTIONS='ignore_noninstrumented_modules=1 halt_on_error=1' \
	        $(BUILD)/races/femgen run $$run --threads 3 >/dev/null; done
