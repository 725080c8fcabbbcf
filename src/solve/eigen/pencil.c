#include "solve/eigen/pencil.h"

#include "linear/vector.h"

static void project(const FgPencil *pencil, const double *measure, const double *along, double *x) {
    const size_t count = pencil->count;
    for (size_t k = 0; k < pencil->known_count; k++)
        fg_combine(count, -fg_dot(count, measure + k * count, x), along + k * count, 1, x);
}

void fg_pencil_deflate(const FgPencil *pencil, double *x) {
    project(pencil, pencil->known_by_mass, pencil->known, x);
}

void fg_pencil_apply(FgPencil *pencil, double *by_mass, double *y) {
    project(pencil, pencil->known, pencil->known_by_mass, by_mass);
    fg_apply(pencil->inverse, by_mass, y);
    fg_pencil_deflate(pencil, y);
    pencil->solves++;
}

void fg_pencil_random(FgPencil *pencil, double *x) {
    fg_fill_random(pencil->count, ++pencil->seed, x);
    for (size_t i = 0; i < pencil->count; i++) x[i] *= pencil->start_scale[i];
}
