/* What every unit test program shares. Each defines add_tests; main.c runs them. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <check.h>
#include <stdint.h>

void add_tests(TCase *tests);

/* A seeded stream of numbers in [0, 1), the same on every machine. */
static inline double next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 11) / 9007199254740992.0;
}

#endif
