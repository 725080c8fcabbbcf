/* Each product is one pass over the cells, restricted to the free rows. The vectors are zero where
 * fixed, so no column needs clearing. */
#include "solve/forms.h"

#include "assembly/assemble.h"
#include "base/parallel.h"
#include "linear/scaling.h"
#include "linear/vector.h"

/* The steps grow with the mesh under this preconditioner; past these, minutes have gone by. */
enum { MOST_PRODUCTS = 50000 };

typedef struct {
    FgContext *context;
    const FgForm *form;
    const FgConstraints *constraints;
    double *inverse; /* of the diagonal */
} Elements;

/* The first product has prepared all that the later ones need, so they cannot fail. */
static void multiply(void *state, const double *x, double *y) {
    const Elements *elements = state;
    fg_assemble_product(elements->context, elements->form, x, y);
}

static void multiply_reduced(void *state, const double *x, double *y) {
    multiply(state, x, y);
    fg_constraints_restrict(((const Elements *)state)->constraints, y);
}

static void divide_by_diagonal(void *state, const double *b, double *x) {
    const Elements *elements = state;
    const size_t count = elements->constraints->size;
    FG_OMP(parallel for simd if (parallel : count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++) x[i] = elements->inverse[i] * b[i];
}

/* A multiplier's row has no diagonal. It gets the size of its Schur complement's, the sum of
 * entry^2 / diagonal over the row, as the mean square of products with random vectors. */
static bool fill_zero_diagonals(FgPool *pool, Elements *elements, double *diagonal) {
    enum { PROBES = 16 };
    const size_t count = elements->constraints->size;
    double *x = FG_NEW(pool, double, count), *y = FG_NEW(pool, double, count);
    double *sums = FG_NEW(pool, double, count);
    if (!x || !y || !sums) return false;
    for (uint64_t probe = 0; probe < PROBES; probe++) {
        fg_fill_random(count, probe, x);
        for (size_t i = 0; i < count; i++)
            x[i] = diagonal[i] != 0 ? copysign(1 / sqrt(fabs(diagonal[i])), x[i]) : 0;
        multiply(elements, x, y);
        for (size_t i = 0; i < count; i++) sums[i] += y[i] * y[i] / PROBES;
    }
    for (size_t i = 0; i < count; i++)
        if (diagonal[i] == 0) diagonal[i] = sums[i] > 0 ? sums[i] : 1;
    return true;
}

bool fg_element_operator(FgPool *pool, FgContext *context, const FgForm *form,
                         const FgConstraints *constraints, FgLinearOperator *op) {
    Elements *elements = FG_NEW(pool, Elements, 1);
    double *diagonal = FG_NEW(pool, double, op->size), *inverse = FG_NEW(pool, double, op->size);
    if (!elements || !diagonal || !inverse || !fg_assemble_diagonal(context, form, diagonal) ||
        !fg_assemble_product(context, form, diagonal, inverse))
        return false;
    *elements = (Elements){context, form, constraints, inverse};
    bool saddle = false;
    for (size_t i = 0; i < op->size; i++) saddle |= diagonal[i] == 0;
    if (saddle && !fill_zero_diagonals(pool, elements, diagonal)) return false;
    fg_constraints_restrict(constraints, diagonal);
    for (size_t i = 0; i < op->size; i++) inverse[i] = diagonal[i] != 0 ? 1 / diagonal[i] : 0;
    op->action = (FgLinearMap){multiply_reduced, elements};
    op->unreduced = (FgLinearMap){multiply, elements};
    op->preconditioner =
        (FgPreconditioner){{divide_by_diagonal, elements}, .search = FG_SEARCH_FIRST};
    op->max_iterations = (int)fmin(MOST_PRODUCTS, 1000 + 20 * (double)op->size);
    /* On a line a field may have slopes beside its values. */
    return fg_weigh_by_diagonal(pool, op, diagonal, op->field_count == 1 && op->dimension > 1,
                                &op->preconditioner);
}
