# Unit tests on check, then the real programs under pytest.

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
CHECK_LIBS = $(shell pkg-config --libs check)

$(BUILD)/tests/%.o: tests/%.c | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) $(SOLVER_FLAGS) $(GENERATOR_FLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(UNIT_TESTS): %: %.o $(BUILD)/tests/unit/main.o $(LIBRARIES)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(CHECK_LIBS) $(GENERATOR_LIBS)

.PHONY: test unit-test
unit-test: $(UNIT_TESTS)
	@set -e; for program in $^; do $$program; done

test: unit-test $(BUILD)/femgen
	FEMGEN=$(abspath $(BUILD)/femgen) $(PYTHON) -m pytest -q -rs -n auto tests/problems $(PYTEST_FLAGS)

.PHONY: test-sanitized
test-sanitized:
	$(MAKE) test BUILD=$(BUILD)/sanitized \
	    CFLAGS='-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all'
