# Builds the solver with a C11 compiler alone. See README.md.
MPI := @MPI@
NAME := @NAME@
SOURCES :=@SOURCES@

CFLAGS ?= -O2
OBJCOPY ?= objcopy
WARNINGS := -Wall -Wextra
MAKEFLAGS += -j$(or $(shell getconf _NPROCESSORS_ONLN 2>/dev/null),1)
include flags.mk

objects = $(patsubst %.c,.objects/%.o,$(1))
COMMAND := $(call objects,$(wildcard runtime/cli/*.c runtime/mpi/*.c))
HANDLE := $(call objects,$(wildcard runtime/library/*.c))
OBJECTS := $(filter-out $(COMMAND) $(HANDLE), \
             $(call objects,$(SOURCES) $(wildcard runtime/*/*.c runtime/*/*/*.c)))
EXAMPLE := $(if $(filter 'example',$(NAME)),library_example,example)

.PHONY: all library static shared example clean
all: .objects/solver
	@cmp -s $< ./$(NAME) || cp -f $< ./$(NAME)

ifneq ($(MPI),)
COMMAND := $(filter-out .objects/runtime/cli/main.o,$(COMMAND))
petsc = $(or $(shell sh runtime/mpi/flags.sh $(1)),$(error PETSc was not found))
$(COMMAND): COMMAND_FLAGS = $(call petsc,--cflags)
.objects/solver: COMMAND_LIBS = $(call petsc,--libs)
endif

.objects/solver: .objects/main.o $(COMMAND) $(OBJECTS)
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(COMMAND_LIBS) -lm

library: static shared
static: lib@PREFIX@.a
shared: lib@PREFIX@.so

# One object in which all but the header's names are local, so that two solvers can be linked.
.objects/library.o: .objects/api.o $(HANDLE) $(OBJECTS)
	$(LD) -r $^ -o $@.whole
	$(OBJCOPY) --localize-hidden $@.whole $@

lib@PREFIX@.a: .objects/library.o
	@rm -f $@
	$(AR) rcs $@ $<

lib@PREFIX@.so: .objects/library.o
	$(CC) -shared $(OPENMP) $(CFLAGS) $(LDFLAGS) $< -o $@ -lm

example: .objects/example.o lib@PREFIX@.a
	$(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) $^ -o $(EXAMPLE) -lm

.objects/%.o: %.c flags.mk
	@mkdir -p $(@D)
	$(CC) $(SOLVER_FLAGS) $(WARNINGS) -Iruntime $(COMMAND_FLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

# The assembler reads these, unseen by -MMD.
.objects/problem.o: $(wildcard runtime/*.dat)
$(filter .objects/runtime/output/%,$(OBJECTS)): $(wildcard runtime/viewer/*)

clean:
	rm -rf .objects ./$(NAME) lib@PREFIX@.a lib@PREFIX@.so $(EXAMPLE)

-include $(wildcard .objects/*.d .objects/*/*/*.d .objects/*/*/*/*.d)
