/* What an equation stores, as an enthalpy H(u). Its rate is not H'(u) dt(u) in a time step, which
 * would lose whatever H' does between the two states, but the difference of H. */
#ifndef FEMGEN_FORM_STORAGE_H
#define FEMGEN_FORM_STORAGE_H

#include "form/form.h"

typedef struct {
    Expr stored,
        rate; /* linear in the test functions; the second is the first's derivative in time */
} Storage;

/* Takes out of an integrand each c(u) dt(u) whose capacity c may have a peak, and adds it to the
 * storage as the integral of c from the operand, which then is the state before the step. */
Expr without_capacities(const Problem *problem, Expr integrand, Storage *storage);

/* Whether the storage is lumped by a rule at the vertices. */
bool is_stored_at_vertices(const Problem *problem, Expr stored);

#endif
