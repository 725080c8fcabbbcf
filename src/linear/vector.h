/* Long vectors. Sums are taken in fixed chunks, so they do not depend on the threads. */
#ifndef FG_LINEAR_VECTOR_H
#define FG_LINEAR_VECTOR_H

#include <stddef.h>
#include <stdint.h>

/* Shorter vectors are left to one thread. */
enum { FG_LONG_VECTOR = 30000 };

double fg_dot(size_t count, const double *x, const double *y);

/* Right for entries of any size, where a plain sum of squares would underflow or overflow. */
double fg_norm(size_t count, const double *x);

/* The same of weight[i] x[i] and weight[i] y[i]. `weight` may be NULL. */
double fg_weighted_dot(size_t count, const double *weight, const double *x, const double *y);
double fg_weighted_norm(size_t count, const double *weight, const double *x);

/* y = a x + b y. x may be y. */
void fg_combine(size_t count, double a, const double *x, double b, double *y);

/* y -= a x, and then the product of y with z, in one pass. */
double fg_subtract_then_dot(size_t count, double a, const double *x, double *y, const double *z);

/* The index of the entry of largest size. */
int64_t fg_largest_entry(size_t count, const double *x);

/* Numbers in [-1, 1) that depend on the seed alone. */
void fg_fill_random(size_t count, uint64_t seed, double *x);

#endif
