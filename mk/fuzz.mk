# `make fuzz` runs each tests/fuzz/fuzz_NAME.c under libFuzzer and the sanitizers; `make fuzz-NAME`
# runs one. An input that fails is saved in $(FUZZ)/found; the target's program replays it.

FUZZ_SECONDS ?= 600
FUZZ_CC ?= clang
FUZZ := $(BUILD)/fuzz
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_FLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES := $(wildcard src/base/*.c src/mesh/*.c src/tape/*.c generator/algebra/*.c) \
                src/cli/options.c src/model/parameters.c src/space/quadrature.c \
                generator/command/options.c generator/support/stop.c
FUZZ_OBJECTS := $(FUZZ_SOURCES:%.c=$(FUZZ)/%.o)
FUZZ_STOPPERS := $(FUZZ)/fuzz_expression $(FUZZ)/fuzz_options

$(FUZZ)/%.o: %.c | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(FUZZ_CC) $(GENERATOR_FLAGS) $(WARNINGS) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(FUZZ)/libfuzzed.a: $(FUZZ_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(FUZZ_STOPPERS): FUZZ_LDFLAGS := -Wl,--wrap=_Exit
$(FUZZ_NAMES:%=$(FUZZ)/fuzz_%): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ)/libfuzzed.a
	$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer $(FUZZ_LDFLAGS) $^ -o $@ $(GENERATOR_LIBS)

.PHONY: fuzz $(FUZZ_NAMES:%=fuzz-%)
fuzz: $(FUZZ_NAMES:%=fuzz-%)

$(FUZZ_NAMES:%=fuzz-%): fuzz-%: $(FUZZ)/fuzz_%
	@mkdir -p $(FUZZ)/corpus/$* $(FUZZ)/found
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=10 -close_fd_mask=2 -verbosity=0 \
	    -print_final_stats=1 -artifact_prefix=$(FUZZ)/found/$*- \
	    $(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) $(FUZZ)/corpus/$* tests/fuzz/seeds/$*

-include $(wildcard $(FUZZ)/*/*/*.d)
