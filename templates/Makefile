# Builds the solver with a C11 compiler alone. See README.md.
MPI := @MPI@
NAME := @NAME@

CFLAGS ?= -O2
WARNINGS := -Wall -Wextra
MAKEFLAGS += -j$(or $(shell getconf _NPROCESSORS_ONLN 2>/dev/null),1)
include flags.mk

PROBLEM := kernels.c problem.c $(wildcard sweeps.c)
OBJECTS := $(patsubst %.c,.objects/%.o,$(PROBLEM) $(wildcard runtime/*/*.c))

.PHONY: all clean
all: .objects/solver
	@cmp -s $< ./$(NAME) || cp -f $< ./$(NAME)

.objects/solver: .objects/main.o $(OBJECTS)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ -lm

.objects/%.o: %.c flags.mk
	@mkdir -p $(@D)
	$(CC) $(SOLVER_FLAGS) $(WARNINGS) -Iruntime $(CFLAGS) -MMD -MP -c $< -o $@

# The assembler reads these, unseen by -MMD.
.objects/problem.o: $(wildcard runtime/*.dat)
$(filter .objects/runtime/output/%,$(OBJECTS)): $(wildcard runtime/viewer/*)

clean:
	rm -rf .objects ./$(NAME)

-include $(wildcard .objects/*.d .objects/*/*/*.d)
