# `make tidy FILES="src/a.c"` runs clang-tidy on some files only.

C_FILES = $(shell find src generator tests -name '*.[ch]')
# The program under tests/compat includes a generated header.
FILES = $(filter-out tests/compat/%,$(filter %.c,$(C_FILES)))
MPI_LINT_FLAGS = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I PETSc mpi 2>/dev/null))
# The analyser's own default, 225000, takes over ten minutes of processor time.
ANALYSER_NODES ?= 15000
LINT_FLAGS = $(GENERATOR_FLAGS) $(MPI_LINT_FLAGS) -Itemplates -fopenmp \
             -Xclang -analyzer-config -Xclang max-nodes=$(ANALYSER_NODES)

.PHONY: lint tidy
tidy:
	printf '%s\n' $(FILES) | xargs -P "$${JOBS:-1}" -I {} clang-tidy --quiet {} -- $(LINT_FLAGS) 2>&1 \
	    | { ! grep -v 'warnings* generated'; }

lint: tidy
	clang-format --dry-run --Werror $(C_FILES)
	luacheck --quiet .
	$(PYTHON) -m flake8 --max-line-length 100 tests
