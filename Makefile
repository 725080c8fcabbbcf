BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow
COMPILE = $(CC) -std=c11 -D_DEFAULT_SOURCE -fopenmp $(WARNINGS) -Isrc -Itemplates $(CFLAGS)

RUNTIME_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c))

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libruntime.a: $(RUNTIME_OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(filter $(BUILD)/src/output/%,$(RUNTIME_OBJECTS)): $(wildcard templates/viewer/*)

$(BUILD)/tests/unit/test_%: $(BUILD)/tests/unit/test_%.o $(BUILD)/tests/unit/main.o $(BUILD)/libruntime.a
	$(COMPILE) $^ -o $@ $$(pkg-config --libs check) -larpack -lm

.SECONDARY:
-include $(wildcard $(BUILD)/*/*/*.d)
