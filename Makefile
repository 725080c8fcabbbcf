# make                  the generator, build/femgen
# make problems/NAME    the solver for problems/NAME.lua, with its sources in generated/NAME
# make setup            installs what is missing; may precede any other goal
# make demo | test | lint | audit | bench | fuzz | regenerate | install | dist | clean

VERSION := 0.1.0
BUILD := build
CFLAGS ?= -O2
WARNINGS := -Wall -Wextra -Wconversion -Wshadow
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

include templates/flags.mk

# Asked for only when a recipe runs, since `setup` may have to install them first.
LUA_NAME = $(firstword $(foreach name,lua5.4 lua-5.4 lua54 lua, \
             $(shell pkg-config --exists '$(name) >= 5.4' 2>/dev/null && echo $(name))))
LUA_FLAGS = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LUA_NAME) 2>/dev/null))
# The generator calls the runtime, so both need the ARCH that sets the width of a `real`.
GENERATOR_FLAGS = -std=c11 -D_DEFAULT_SOURCE $(ARCH) -Igenerator -Isrc $(LUA_FLAGS) \
                  -DFEMGEN_VERSION='"$(VERSION)"'
GENERATOR_LIBS = $(shell pkg-config --libs $(LUA_NAME)) -lflint -lgmp -lm

RUNTIME_SOURCES := $(filter-out src/mpi/%,$(wildcard src/*/*.c src/*/*/*.c))
RUNTIME_OBJECTS := $(RUNTIME_SOURCES:%.c=$(BUILD)/%.o)
GENERATOR_SOURCES := $(wildcard generator/*/*.c)
GENERATOR_OBJECTS := $(GENERATOR_SOURCES:%.c=$(BUILD)/%.o)
LIBRARIES := $(BUILD)/libgenerator.a $(BUILD)/libruntime.a
# What the generator reads when it runs.
DATA := $(shell find generator -name '*.lua') $(shell find templates src -type f)
AFTER_SETUP := $(filter setup setup-%,$(MAKECMDGOALS))

.PHONY: all demo regenerate clean
all: $(BUILD)/femgen

# `femgen build` and `femgen run` link this, and so compile only what they generate.
$(BUILD)/src/%.o: src/%.c templates/flags.mk | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) $(SOLVER_FLAGS) $(WARNINGS) -Isrc -Itemplates $(CFLAGS) -MMD -MP -c $< -o $@

$(filter $(BUILD)/src/output/%,$(RUNTIME_OBJECTS)): $(wildcard templates/viewer/*)

# Without fused multiply-adds, it prints the same numbers on any processor.
$(BUILD)/generator/%.o: generator/%.c templates/flags.mk | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) $(GENERATOR_FLAGS) -ffp-contract=off $(WARNINGS) $(CFLAGS) -MMD -MP -c $< -o $@

# Linking is half the time of building a small solver, and gold takes half as long as ld.
QUICK_LINKER = $(call accepted,-fuse-ld=gold)

$(BUILD)/libruntime.a: $(RUNTIME_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^
	@printf '%s\n' '$(CC) $(SOLVER_FLAGS) $(CFLAGS) $(GENERATED_CFLAGS)' \
	    '$(QUICK_LINKER) $(LDFLAGS)' >$(BUILD)/runtime-compiler

$(BUILD)/libgenerator.a: $(GENERATOR_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/femgen: $(BUILD)/generator/main.o $(LIBRARIES)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(GENERATOR_LIBS)

SOLVERS := $(basename $(wildcard problems/*.lua))
$(SOLVERS): problems/%: problems/%.lua $(BUILD)/femgen $(DATA)
	@mkdir -p $(BUILD)/problems
	$(BUILD)/femgen build $< -o $@ --sources generated/$* --depends $(BUILD)/problems/$*.d

demo: problems/heat_quadratic
	problems/heat_quadratic

regenerate: $(BUILD)/femgen
	@set -e; for solver in $(notdir $(SOLVERS)); do echo "generated/$$solver"; \
	    $(BUILD)/femgen generate problems/$$solver.lua -o generated/$$solver; done

clean:
	rm -rf $(BUILD) $(SOLVERS)

include $(wildcard mk/*.mk)
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/src/*/*/*.d)
