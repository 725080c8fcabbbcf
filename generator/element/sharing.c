/* A point is known by the shares that the cell's vertices have in it: their first-order Lagrange
 * functions there. A neighbour finds the same point of a part from the same shares of the same
 * nodes, however it numbers them. So a dof's image on another part, or on the same part turned, is
 * the dof with the same shares in that order of vertices. The shares are exact numbers, and equal
 * numbers are one pointer. */
#include "element/sharing.h"

#include "element/span.h"

#include <assert.h>
#include <string.h>

static const char *const part_names[] = {"vertex", "edge", "face"};

/* The product of the point's depths behind the facets that do not hold the vertex. */
Expr vertex_share(FgShape shape, int vertex, const Expr point[3]) {
    const FgShapeInfo *info = fg_shape(shape);
    Algebra *algebra = point[0]->algebra;
    Expr share = expr_integer(algebra, 1);
    for (const FgPlane *plane = info->planes; plane < info->planes + info->facet_count; plane++) {
        if (fg_steps_behind(plane, 1, info->corners[vertex]) == 0) continue;
        const fmpq normal[3] = {
            {plane->normal[0], 1}, {plane->normal[1], 1}, {plane->normal[2], 1}};
        share = expr_mul(share, expr_sub(expr_integer(algebra, plane->offset),
                                         expr_sum(algebra, 3, point, normal)));
    }
    return share;
}

Dof dof_create(Algebra *algebra, FgShape shape, const DofTerm *terms) {
    Dof dof = {.derivative = terms->derivative[0] + terms->derivative[1] + terms->derivative[2]};
    const Expr zero = expr_integer(algebra, 0);
    Expr sum[3] = {zero, zero, zero};
    const DofTerm **link = &dof.terms;
    for (const DofTerm *given = terms; given; given = given->next, dof.term_count++) {
        DofTerm *term = NEW(algebra_pool(algebra), DofTerm, 1);
        *term = *given;
        *link = term;
        link = &term->next;
        assert(term->derivative[0] + term->derivative[1] + term->derivative[2] == dof.derivative);
        if (!term->weight) term->weight = expr_integer(algebra, 1);
        for (int axis = 0; axis < 3; axis++) {
            if (!term->point[axis]) term->point[axis] = zero;
            sum[axis] = expr_add(sum[axis], term->point[axis]);
        }
        for (int v = 0; v < fg_vertex_count(shape); v++)
            term->shares[v] = vertex_share(shape, v, term->point);
    }
    for (int axis = 0; axis < 3; axis++)
        dof.point[axis] = expr_div(sum[axis], expr_integer(algebra, dof.term_count))->number;
    return dof;
}

static const FgPart *whole(FgShape shape) { return fg_part(shape, fg_shape(shape)->dimension, 0); }

static FgPart turned(const FgPart *part, int orientation) {
    FgPart result = *part;
    const int n = fg_vertex_count(part->shape);
    for (int k = 0; k < n; k++)
        result.vertices[k] = part->vertices[fg_oriented_vertex(n, orientation, k)];
    return result;
}

/* The first part of the cell that has the same shape. */
static const FgPart *first_like(FgShape shape, const FgPart *part) {
    const FgPart *first = fg_shape(shape)->parts[fg_shape(part->shape)->dimension];
    while (first->shape != part->shape) first++;
    return first;
}

/* Of a dof on the part `from`, when that is laid on the part `to` of a cell of some shape. */
static const char *image_text(FgPool *pool, const Dof *dof, const FgPart *from, FgShape shape,
                              const FgPart *to) {
    const char *text = "";
    for (const DofTerm *term = dof->terms; term; term = term->next) {
        if (*text) text = text_of(pool, "%s + ", text);
        if (!expr_is_one(term->weight))
            text = text_of(pool, "%s%s * ", text, rational_text(pool, &term->weight->number));
        text = text_of(pool, "%s%s{", text, dof->derivative ? "slope_at" : "value_at");
        for (int axis = 0; axis < fg_shape(shape)->dimension; axis++) {
            Expr xi = expr_integer(term->weight->algebra, 0);
            for (int k = 0; k < fg_vertex_count(from->shape); k++)
                if (fg_shape(shape)->corners[to->vertices[k]][axis])
                    xi = expr_add(xi, term->shares[from->vertices[k]]);
            text =
                text_of(pool, "%s%s%s", text, axis ? ", " : "", rational_text(pool, &xi->number));
        }
        text = text_of(pool, "%s}", text);
    }
    return text;
}

const char *dof_text(FgPool *pool, FgShape shape, const Dof *dof) {
    return image_text(pool, dof, whole(shape), shape, whole(shape));
}

static bool is_image(const DofTerm *a, const FgPart *from, const DofTerm *b, const FgPart *to) {
    for (int k = 0; k < fg_vertex_count(from->shape); k++)
        if (a->shares[from->vertices[k]] != b->shares[to->vertices[k]]) return false;
    return a->weight == b->weight && memcmp(a->derivative, b->derivative, 3) == 0;
}

/* The dof that one on the part `from` becomes when that is laid on `to`, or -1. */
static int find_image(const Element *element, int dof, const FgPart *from, const FgPart *to) {
    const int count = element->dofs[dof].term_count;
    for (int i = 0; i < element->dof_count; i++) {
        int found = 0;
        for (const DofTerm *a = element->dofs[dof].terms; a; a = a->next)
            for (const DofTerm *b = element->dofs[i].terms; b; b = b->next)
                found += is_image(a, from, b, to);
        if (found == count && element->dofs[i].term_count == count) return i;
    }
    return -1;
}

/* A dof belongs to the least part that holds all the vertices with a share in it. */
static void place_dof(FgPool *pool, const Element *element, int i) {
    Dof *dof = &element->dofs[i];
    const FgShape shape = element->shape;
    unsigned sharers = 0;
    bool outside = false;
    for (const DofTerm *term = dof->terms; term; term = term->next) {
        for (int v = 0; v < fg_vertex_count(shape); v++) {
            sharers |= (unsigned)!expr_is_zero(term->shares[v]) << v;
            outside |= fmpq_sgn(&term->shares[v]->number) < 0;
        }
        for (int axis = fg_shape(shape)->dimension; axis < 3; axis++)
            outside |= !expr_is_zero(term->point[axis]);
    }
    const int same = find_image(element, i, whole(shape), whole(shape));
    const char *reason = NULL;
    if (outside)
        reason = text_of(pool, "lies outside the reference %s", fg_shape(shape)->name);
    else if (dof->derivative && shape != FG_INTERVAL)
        reason = "is a slope, which only cells on an interval can share";
    else if (same != i)
        reason = text_of(pool, "repeats dof %d, so the dofs do not determine the space", same + 1);
    if (reason)
        stop(FG_BAD_INPUT, element->origin, "element '%s': dof %d, %s, %s", element->name, i + 1,
             dof_text(pool, shape, dof), reason);
    while (sharers & ~fg_part_mask(shape, dof->dimension, dof->index))
        if (++dof->index == fg_shape(shape)->part_count[dof->dimension]) {
            dof->dimension++;
            dof->index = 0;
        }
}

/* The first part of a shape must fit on every other in every way, and those on the first. */
static void check_images(FgPool *pool, const Element *element, int i) {
    const Dof *dof = &element->dofs[i];
    const FgShapeInfo *info = fg_shape(element->shape);
    const FgPart *from = &info->parts[dof->dimension][dof->index];
    const FgPart *first = first_like(element->shape, from);
    const int turns = fg_orientation_count(from->shape);
    const FgPart *end = info->parts[dof->dimension] + info->part_count[dof->dimension];
    for (int k = 0; k < (from == first ? turns * (end - first) : 1); k++) {
        const FgPart to = turned(first + k / turns, k % turns);
        if (to.shape != from->shape || find_image(element, i, from, &to) >= 0) continue;
        stop(FG_BAD_INPUT, element->origin,
             "element '%s': neighbours cannot share its dofs: it has %s but not %s, where a "
             "neighbour would look for it; every %s needs the same dofs%s",
             element->name, dof_text(pool, element->shape, dof),
             image_text(pool, dof, from, element->shape, &to), part_names[dof->dimension],
             dof->dimension ? ", placed symmetrically" : "");
    }
}

/* The order of FgPartDofs. */
static bool comes_before(const Dof *a, const Dof *b, const FgPart *part) {
    for (int k = 0; k < 2 && k < fg_vertex_count(part->shape); k++) {
        const int v = part->vertices[k];
        const int order = fmpq_cmp(&a->terms->shares[v]->number, &b->terms->shares[v]->number);
        if (order != 0) return order > 0;
    }
    return a->derivative < b->derivative;
}

/* Lists the dofs of the first part of a shape, and finds what becomes of them when it is turned. */
static FgPartDofs list_inside(FgPool *pool, const Element *element, const FgPart *part, int *dofs) {
    FgPartDofs inside = {.functionals = ""};
    for (int i = 0; i < element->dof_count; i++) {
        const Dof *dof = &element->dofs[i];
        if (fg_part(element->shape, dof->dimension, dof->index) != part) continue;
        int at = inside.count++;
        for (;
             at > 0 && dof->dimension < 3 && comes_before(dof, &element->dofs[dofs[at - 1]], part);
             at--)
            dofs[at] = dofs[at - 1];
        dofs[at] = i;
    }
    const bool shared = part->shape != element->shape;
    const int count = inside.count * (shared ? fg_orientation_count(part->shape) : 1);
    int *images = NEW(pool, int, count);
    inside.transformations = images;
    for (int i = 0; i < count; i++) {
        const FgPart to = turned(part, i / inside.count);
        const int image = find_image(element, dofs[i % inside.count], part, &to);
        while (dofs[images[i]] != image) images[i]++;
    }
    for (int i = 0; shared && i < inside.count; i++)
        inside.functionals = text_of(
            pool, "%s%s%s", inside.functionals, i ? ", " : "",
            image_text(pool, &element->dofs[dofs[i]], part, part->shape, whole(part->shape)));
    return inside;
}

void sharing_lay_out(FgPool *pool, Element *element) {
    const FgShapeInfo *info = fg_shape(element->shape);
    for (int i = 0; i < element->dof_count; i++) place_dof(pool, element, i);
    for (int dimension = 0; dimension < info->dimension; dimension++)
        for (int i = 0; i < element->dof_count; i++)
            if (element->dofs[i].dimension == dimension) check_images(pool, element, i);
    int *next = element->part_dofs = NEW(pool, int, element->dof_count);
    const int *of_first[FG_SHAPE_COUNT] = {NULL};
    for (int dimension = 0; dimension <= info->dimension; dimension++)
        for (int index = 0; index < info->part_count[dimension]; index++) {
            const FgPart *part = &info->parts[dimension][index];
            if (!of_first[part->shape]) {
                of_first[part->shape] = next;
                element->inside[part->shape] = list_inside(pool, element, part, next);
            }
            for (int i = 0; i < element->inside[part->shape].count; i++)
                *next++ = find_image(element, of_first[part->shape][i],
                                     first_like(element->shape, part), part);
        }
    assert(next == element->part_dofs + element->dof_count);
}

/* Initialises values[dof][0] to the shape functions or their slopes at a point of a facet. Two
 * polynomials of an element's size agree there only if they agree all over the facet. */
static void trace_at(fmpq_mat_t values, Algebra *algebra, const Element *element, FgEmbedding facet,
                     uint8_t slope) {
    const Expr s[3] = {expr_integer(algebra, 1), expr_ratio(algebra, 618033989, 2147483647),
                       expr_ratio(algebra, 414213562, 1000000007)};
    DofTerm term = {.derivative = {slope}, .weight = s[0]};
    for (int j = 0; j < 3; j++) {
        const fmpq steps[3] = {{facet.origin[j], 1}, {facet.axes[0][j], 1}, {facet.axes[1][j], 1}};
        term.point[j] = expr_sum(algebra, 3, s, steps);
    }
    span_apply_to_basis(values, element, 1, &(Dof){.terms = &term});
}

/* Whether on a turned facet the function follows from the dofs there, as on the first like it. */
static bool trace_agrees(Algebra *algebra, const Element *element, int facet, int orientation,
                         uint8_t slope) {
    const FgShape shape = element->shape;
    const int below = fg_shape(shape)->dimension - 1;
    const FgPart from = turned(fg_part(shape, below, facet), orientation);
    const FgPart *to = first_like(shape, &from);
    fmpq_mat_t own, first;
    trace_at(own, algebra, element, fg_part_embedding(shape, below, facet, orientation), slope);
    trace_at(first, algebra, element,
             fg_part_embedding(shape, below, (int)(to - fg_part(shape, below, 0)), 0), slope);
    bool agrees = true;
    for (int i = 0; i < element->dof_count && agrees; i++) {
        const Dof *dof = &element->dofs[i];
        if (fg_part_mask(shape, dof->dimension, dof->index) & ~fg_part_mask(shape, below, facet))
            agrees = fmpq_is_zero(fmpq_mat_entry(own, i, 0));
        else
            agrees = fmpq_equal(fmpq_mat_entry(own, i, 0),
                                fmpq_mat_entry(first, find_image(element, i, &from, to), 0));
    }
    fmpq_mat_clear(own);
    fmpq_mat_clear(first);
    return agrees;
}

static bool traces_agree(Algebra *algebra, const Element *element, uint8_t slope) {
    const FgShapeInfo *info = fg_shape(element->shape);
    for (int facet = 0; facet < info->facet_count; facet++)
        for (int k = 0; k < fg_orientation_count(info->parts[info->dimension - 1][facet].shape);
             k++)
            if (!trace_agrees(algebra, element, facet, k, slope)) return false;
    return true;
}

int sharing_smoothness(Algebra *algebra, const Element *element) {
    if (element->lagrange) return 0;
    if (element->line) return element->line->smoothness;
    if (!traces_agree(algebra, element, 0)) return -1;
    return element->shape == FG_INTERVAL && element->degree > 0 &&
           traces_agree(algebra, element, 1);
}
