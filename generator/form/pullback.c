#include "form/pullback.h"

#include <assert.h>

static Algebra *algebra_of(const Geometry *geometry) { return geometry->J[0][0]->algebra; }

static Expr named(const Geometry *geometry, const char *name, Expr value) {
    return geometry->name ? geometry->name(geometry->context, name, NULL, value) : value;
}

static Expr named_along(const Geometry *geometry, const char *name, int axis, Expr value) {
    return named(geometry, text_of(algebra_pool(value->algebra), "%s%c", name, "xyz"[axis]), value);
}

static Expr dot(const Expr a[3], const Expr b[3]) {
    return expr_add(expr_mul(a[0], b[0]), expr_add(expr_mul(a[1], b[1]), expr_mul(a[2], b[2])));
}

static void cross(const Expr a[3], const Expr b[3], Expr c[3]) {
    for (int i = 0; i < 3; i++)
        c[i] = expr_sub(expr_mul(a[(i + 1) % 3], b[(i + 2) % 3]),
                        expr_mul(a[(i + 2) % 3], b[(i + 1) % 3]));
}

/* The metric */

/* Intervals on a line run left to right, so there J is the length. */
static Expr length_of_line(const Geometry *geometry, const Expr column[3]) {
    return geometry->space_dimension == 1 ? column[0] : expr_call1(FN_SQRT, dot(column, column));
}

static bool derive_line(Geometry *geometry, const Expr column[3]) {
    const Expr length = named(geometry, "h", length_of_line(geometry, column));
    geometry->determinant = geometry->measure = geometry->length = length;
    if (expr_is_zero(length)) return false;
    for (int axis = 0; axis < geometry->space_dimension; axis++) {
        geometry->tangent[axis] =
            geometry->space_dimension == 1
                ? expr_integer(length->algebra, 1)
                : named_along(geometry, "tangent_", axis, expr_div(column[axis], length));
        geometry->inverse[0][axis] = expr_div(geometry->tangent[axis], length);
    }
    if (!geometry->cell_size && !geometry->curved) geometry->cell_size = length;
    return true;
}

/* Row r of the adjugate is the cross product of the other two columns. */
static bool derive_solid(Geometry *geometry, Expr columns[3][3]) {
    FgPool *pool = algebra_pool(algebra_of(geometry));
    Expr adjugate[3][3];
    if (geometry->dimension == 2) columns[2][2] = expr_integer(algebra_of(geometry), 1);
    for (int r = 0; r < 3; r++) cross(columns[(r + 1) % 3], columns[(r + 2) % 3], adjugate[r]);
    const Expr determinant = named(geometry, "detJ", dot(columns[0], adjugate[0]));
    geometry->determinant = determinant;
    if (expr_is_zero(determinant)) return false;
    geometry->measure = named(geometry, "abs_detJ",
                              geometry->orientation ? expr_mul(geometry->orientation, determinant)
                                                    : expr_call1(FN_ABS, determinant));
    const Expr reciprocal = named(geometry, "over_detJ", expr_raise(determinant, -1));
    for (int r = 0; r < geometry->dimension; r++)
        for (int axis = 0; axis < geometry->dimension; axis++)
            geometry->inverse[r][axis] =
                named_along(geometry, text_of(pool, "d%s_d", REFERENCE_AXES[r]), axis,
                            expr_mul(reciprocal, adjugate[r][axis]));
    return true;
}

bool geometry_derive(Geometry *geometry, FgShape shape) {
    const Expr zero = expr_integer(algebra_of(geometry), 0);
    geometry->shape = shape;
    geometry->part_dimension = geometry->dimension = fg_shape(shape)->dimension;
    geometry->part_index = 0;
    assert(geometry->dimension == 1 || geometry->dimension == geometry->space_dimension);
    Expr columns[3][3];
    for (int axis = 0; axis < 3; axis++) {
        if (!geometry->x[axis]) geometry->x[axis] = zero;
        geometry->tangent[axis] = zero;
        geometry->normal[axis] = NULL;
        for (int r = 0; r < 3; r++) {
            if (!geometry->J[axis][r]) geometry->J[axis][r] = zero;
            columns[r][axis] = geometry->J[axis][r];
            geometry->inverse[r][axis] = zero;
        }
    }
    return geometry->dimension == 1 ? derive_line(geometry, columns[0])
                                    : derive_solid(geometry, columns);
}

Geometry geometry_of_any_cell(const Problem *problem, FgShape shape) {
    Geometry geometry = {.space_dimension = problem->space_dimension, .curved = true};
    for (int axis = 0; axis < problem->space_dimension; axis++) {
        geometry.x[axis] = expr_atom(problem->algebra, EXPR_X, axis);
        for (int r = 0; r < fg_shape(shape)->dimension; r++) {
            FgJet jet = {.component = axis, .rate = FG_CELL_MAP};
            jet.derivative[r] = 1;
            geometry.J[axis][r] = expr_jet(problem->algebra, EXPR_MAP, jet);
        }
    }
    return geometry;
}

/* 1 if a part has no such axis, else 0. An axis joins two corners, so is at least 1 long. */
static Expr is_absent(const Expr axis[3]) {
    return expr_call2(FN_LESS, dot(axis, axis), expr_ratio(axis[0]->algebra, 1, 2));
}

/* The area between the images of the part's two axes, the length of its one, or 1 at a vertex. */
static Expr part_measure(const Geometry *geometry, Expr axes[2][3]) {
    Expr images[2][3], area[3];
    for (int k = 0; k < 2; k++)
        for (int axis = 0; axis < 3; axis++) images[k][axis] = dot(geometry->J[axis], axes[k]);
    cross(images[0], images[1], area);
    const int most = geometry->part_dimension, least = most < 0 ? 0 : most;
    Expr square = dot(area, area);
    if (least < 2) {
        const Expr on_edge = dot(images[0], images[0]);
        square = expr_add(square, most < 0 ? expr_mul(is_absent(axes[1]), on_edge) : on_edge);
    }
    if (least < 1) square = expr_add(square, is_absent(axes[0]));
    return expr_call1(FN_SQRT, square);
}

/* The gradient of a function that grows outward, so mirrored cells need no care. */
static void derive_normal(Geometry *geometry, const Expr outward[3]) {
    Expr gradient[3];
    for (int axis = 0; axis < 3; axis++) {
        Expr(*inverse)[3] = geometry->inverse;
        gradient[axis] =
            dot(outward, (Expr[]){inverse[0][axis], inverse[1][axis], inverse[2][axis]});
    }
    for (int axis = 0; axis < 3; axis++)
        geometry->normal[axis] = named_along(
            geometry, "normal_", axis,
            geometry->dimension == 1
                ? expr_mul(outward[0], geometry->tangent[axis])
                : expr_div(gradient[axis], expr_call1(FN_SQRT, dot(gradient, gradient))));
}

void geometry_on_part(Geometry *geometry, int dimension, int index) {
    if (dimension == geometry->dimension) return;
    assert(dimension >= 0 || index < 0);
    Algebra *algebra = algebra_of(geometry);
    const int facet_dimension = geometry->dimension - 1;
    const FgEmbedding part =
        index < 0 ? (FgEmbedding){0} : fg_part_embedding(geometry->shape, dimension, index, 0);
    const FgPlane plane = index >= 0 && dimension == facet_dimension
                              ? fg_shape(geometry->shape)->planes[index]
                              : (FgPlane){0};
    Expr axes[2][3], outward[3];
    for (int r = 0; r < 3; r++) {
        const bool open = index < 0 && r < geometry->dimension;
        outward[r] =
            open ? expr_atom(algebra, EXPR_OUTWARD, r) : expr_integer(algebra, plane.normal[r]);
        for (int k = 0; k < 2; k++)
            axes[k][r] = open && k < (dimension < 0 ? facet_dimension : dimension)
                             ? expr_atom(algebra, EXPR_AXIS, 3 * k + r)
                             : expr_integer(algebra, part.axes[k][r]);
    }
    geometry->part_dimension = dimension;
    geometry->part_index = index;
    geometry->measure = named(geometry, "part_scale", part_measure(geometry, axes));
    if (dimension < 0 || dimension == facet_dimension) derive_normal(geometry, outward);
}

/* Only a facet has a normal, but that is for the runtime to say, which knows the place. */
void geometry_on_domain(Geometry *geometry, FgDomain domain, bool any_part) {
    if (domain == FG_OVER_CELLS) return;
    const bool any = any_part || domain == FG_AT_POINTS;
    geometry_on_part(geometry, any ? -1 : geometry->dimension - 1, -1);
    if (domain == FG_AT_POINTS) geometry->measure = expr_integer(algebra_of(geometry), 1);
}

/* The chain rule
 *
 * d/dx_i is the sum over r of inverse[r][i] d/dxi_r. Applied again on a curved cell, it meets the
 * inverse too, whose slope is -inverse (dJ/dxi) inverse. So while derivatives are taken the
 * inverse's entries are placeholders with that rule, and the named values are put in afterwards.
 * Along a line, d/dx_i is tangent_i d/ds, and it is d/ds that is applied again. */

static Expr placeholder(Algebra *algebra, int r, int axis) {
    return expr_named(algebra, EXPR_SYMBOL, 3 * r + axis, "(inverse)");
}

typedef struct {
    const Geometry *geometry;
    Expr inverse[3][3]; /* placeholders */
    Expr J[3][3];       /* in xi or EXPR_MAP; along a line, the length alone */
    int along;          /* the reference axis of the derivative being taken */
} Chain;

static Expr slope_of_atom(Expr atom, void *context);

static Expr slope_of(Chain *chain, Expr e) {
    const unsigned kinds = HAS(EXPR_XI) | HAS(EXPR_MAP) | HAS(EXPR_SYMBOL);
    return expr_derive(e, kinds, slope_of_atom, chain);
}

static Expr slope_of_atom(Expr atom, void *context) {
    Chain *chain = context;
    Algebra *algebra = atom->algebra;
    Expr slope = expr_integer(algebra, atom->kind == EXPR_XI && atom->index == chain->along);
    FgJet raised = atom->jet;
    raised.derivative[chain->along]++;
    if (atom->kind == EXPR_MAP) return expr_jet(algebra, EXPR_MAP, raised);
    const int r = atom->index / 3, axis = atom->index % 3, dimension = chain->geometry->dimension;
    for (int k = 0; k < dimension * dimension && atom == placeholder(algebra, r, axis); k++) {
        const int i = k / dimension, s = k % dimension;
        const Expr outer = expr_mul(chain->inverse[r][i], chain->inverse[s][axis]);
        slope = expr_sub(slope, expr_mul(outer, slope_of(chain, chain->J[i][s])));
    }
    return slope;
}

static Expr named_inverse(Expr atom, void *context) {
    const Geometry *geometry = context;
    const int r = atom->index / 3, axis = atom->index % 3;
    if (atom != placeholder(atom->algebra, r, axis)) return NULL;
    return geometry->length ? expr_raise(geometry->length, -1) : geometry->inverse[r][axis];
}

static Form differentiated(FgPool *pool, Chain *chain, const Form *sum, int axis) {
    Form next = {0};
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
        for (chain->along = 0; chain->along < chain->geometry->dimension; chain->along++) {
            const Expr rate = chain->inverse[chain->along][axis];
            Term raised = {term->test, {0}, expr_mul(rate, term->coefficient)};
            raised.test.derivative[chain->along]++;
            form_add(pool, &next, raised);
            if (!chain->geometry->curved) continue;
            const Expr slope = slope_of(chain, term->coefficient);
            form_add(pool, &next, (Term){term->test, {0}, expr_mul(rate, slope)});
        }
    return next;
}

Form chain_rule(FgPool *pool, const Geometry *geometry, FgJet jet) {
    Algebra *algebra = algebra_of(geometry);
    const Expr(*J)[3] = geometry->J;
    Chain chain = {.geometry = geometry};
    for (int k = 0; k < 9; k++) {
        chain.inverse[k / 3][k % 3] = placeholder(algebra, k / 3, k % 3);
        chain.J[k / 3][k % 3] = J[k / 3][k % 3];
    }
    if (geometry->length)
        chain.J[0][0] = length_of_line(geometry, (Expr[]){J[0][0], J[1][0], J[2][0]});

    Expr cosines = expr_integer(algebra, 1);
    Form sum = {0}, result = {0};
    form_add(pool, &sum, (Term){{.component = jet.component, .rate = jet.rate}, {0}, cosines});
    for (int axis = 0; axis < 3; axis++)
        for (int times = 0; times < jet.derivative[axis]; times++) {
            sum = differentiated(pool, &chain, &sum, geometry->length ? 0 : axis);
            if (geometry->length) cosines = expr_mul(cosines, geometry->tangent[axis]);
        }
    for (const Term *term = sum.terms; term < sum.terms + sum.count; term++) {
        const Expr factor =
            expr_replace(term->coefficient, HAS(EXPR_SYMBOL), named_inverse, (void *)geometry);
        form_add(pool, &result, (Term){term->test, {0}, expr_mul(cosines, factor)});
    }
    return result;
}

/* Integrands */

static Expr pulled_back_jet(const Geometry *geometry, Expr atom) {
    if (jet_order(atom->jet) == 0) return atom;
    FG_SCRATCH(pool, algebra_pool(atom->algebra)->error);
    const Form sum = chain_rule(&pool, geometry, atom->jet);
    Expr value = expr_integer(atom->algebra, 0);
    for (const Term *term = sum.terms; term < sum.terms + sum.count; term++)
        value = expr_add(
            value, expr_mul(term->coefficient, expr_jet(atom->algebra, EXPR_UNKNOWN, term->test)));
    return geometry->name ? geometry->name(geometry->context, NULL, atom, value) : value;
}

static Expr pulled_back_atom(Expr atom, void *context) {
    const Geometry *geometry = context;
    switch (atom->kind) {
    case EXPR_X: return geometry->x[atom->index];
    case EXPR_NORMAL: return geometry->normal[atom->index];
    case EXPR_TANGENT: return geometry->tangent[atom->index];
    case EXPR_CELL_SIZE: return geometry->cell_size;
    default: return pulled_back_jet(geometry, atom);
    }
}

Expr pull_back(const Geometry *geometry, Expr e) {
    const unsigned kinds = HAS(EXPR_X) | HAS(EXPR_NORMAL) | HAS(EXPR_TANGENT) |
                           HAS(EXPR_CELL_SIZE) | HAS(EXPR_UNKNOWN);
    return expr_replace(e, kinds, pulled_back_atom, (void *)geometry);
}

/* The geometry that goes with one coefficient is summed first. That is how a book writes it, and on
 * an affine cell the sum is the same at all points. */
static Form metric_of(FgPool *pool, const Geometry *geometry, const Form *form, Expr coefficient) {
    Form metric = {0};
    Geometry own = *geometry;
    if (form->along_member) own.tangent[0] = expr_integer(coefficient->algebra, 1);
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        if (!expr_equal(term->coefficient, coefficient)) continue;
        const Form tests = chain_rule(pool, &own, term->test);
        const Form trials = chain_rule(pool, &own, term->trial);
        for (const Term *a = tests.terms; a < tests.terms + tests.count; a++)
            for (const Term *b = trials.terms; b < trials.terms + trials.count; b++)
                form_add(pool, &metric,
                         (Term){a->test, b->test, expr_mul(a->coefficient, b->coefficient)});
    }
    return metric;
}

Form pull_back_arguments(FgPool *pool, const Geometry *geometry, const Form *form) {
    Form pulled = *form;
    pulled.count = 0;
    pulled.terms = NULL;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Term *first = form->terms;
        while (!expr_equal(first->coefficient, term->coefficient)) first++;
        if (first < term) continue;
        const Form metric = metric_of(pool, geometry, form, term->coefficient);
        for (const Term *part = metric.terms; part < metric.terms + metric.count; part++)
            form_add(
                pool, &pulled,
                (Term){part->test, part->trial,
                       expr_mul(term->coefficient, named(geometry, "metric", part->coefficient))});
    }
    return pulled;
}

static Expr pulled_back(Expr e, void *geometry) { return pull_back(geometry, e); }

Form pull_back_form(FgPool *pool, const Geometry *geometry, const Form *form) {
    const Form copy = form_with(pool, form, pulled_back, geometry);
    return form->numbers ? copy : pull_back_arguments(pool, geometry, &copy);
}
