# How solvers are compiled. `make ARCH=` gives a binary for any processor of this family, and
# `make OPENMP=` one without threads.
accepted = $(shell echo 'int main(void) { return 0; }' | \
             $(CC) $(1) -x c - -o /dev/null >/dev/null 2>&1 && echo $(1))
# Each is tried once, when a recipe first needs it: the compiler may have just been installed.
ARCH = $(eval ARCH := $(call accepted,-march=native))$(ARCH)
OPENMP = $(eval OPENMP := $(call accepted,-fopenmp))$(OPENMP)
SOLVER_FLAGS = -std=c11 -D_DEFAULT_SOURCE -fPIC -fvisibility=hidden -fno-math-errno \
               -ffp-contract=fast $(ARCH) $(OPENMP)
