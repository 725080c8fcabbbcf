#include "element/sharing.h"

#include "element/span.h"

#include <string.h>

/* One of the ways to lay a part's own reference cell on it: xi = origin + sum of t[k] * step[k]. */
typedef struct {
    int dimension, index;
    int origin[3], step[2][3];
} Frame;

enum { MAX_FRAMES = 48 };

static const char *const part_names[] = {"vertex", "edge", "face"};

const char *dof_text(FgPool *pool, FgShape shape, const Dof *dof) {
    const char *text = dof->derivative ? "slope_at{" : "value_at{";
    for (int axis = 0; axis < fg_shape(shape)->dimension; axis++) {
        char *number = fmpq_get_str(NULL, 10, &dof->point[axis]);
        text = text_of(pool, "%s%s%s", text, axis ? ", " : "", number);
        flint_free(number);
    }
    return text_of(pool, "%s}", text);
}

static int frames_of(FgShape shape, int dimension, Frame frames[MAX_FRAMES]) {
    const FgShapeInfo *info = fg_shape(shape);
    int count = 0;
    for (int index = 0; index < info->part_count[dimension]; index++) {
        const FgPart *part = &info->parts[dimension][index];
        const int n = fg_vertex_count(part->shape);
        for (int turn = 0; turn < (dimension == 2 ? 2 * n : n); turn++) {
            Frame *frame = &frames[count++];
            *frame = (Frame){.dimension = dimension, .index = index};
            memcpy(frame->origin, info->corners[part->vertices[turn % n]], sizeof frame->origin);
            for (int k = 0; k < dimension; k++) {
                const int neighbour = (turn + (k == turn / n ? 1 : n - 1)) % n;
                for (int axis = 0; axis < 3; axis++)
                    frame->step[k][axis] =
                        info->corners[part->vertices[neighbour]][axis] - frame->origin[axis];
            }
        }
    }
    return count;
}

static void frame_point(const Frame *frame, const fmpq t[2], fmpq xi[3]) {
    for (int axis = 0; axis < 3; axis++) {
        fmpq_set_si(&xi[axis], frame->origin[axis], 1);
        for (int k = 0; k < frame->dimension; k++) {
            if (frame->step[k][axis] > 0) fmpq_add(&xi[axis], &xi[axis], &t[k]);
            if (frame->step[k][axis] < 0) fmpq_sub(&xi[axis], &xi[axis], &t[k]);
        }
    }
}

/* Each step of a frame has an axis along which the other step does not move. */
static void frame_coordinates(const Frame *frame, const fmpq xi[3], fmpq t[2]) {
    for (int k = 0; k < frame->dimension; k++)
        for (int axis = 0; axis < 3; axis++) {
            if (!frame->step[k][axis] || frame->step[1 - k][axis]) continue;
            fmpq_sub_si(&t[k], &xi[axis], frame->origin[axis]);
            if (frame->step[k][axis] < 0) fmpq_neg(&t[k], &t[k]);
        }
}

static Dof new_dof(void) {
    Dof dof = {0};
    for (int axis = 0; axis < 3; axis++) fmpq_init(&dof.point[axis]);
    return dof;
}

static void clear_dof(Dof *dof) {
    for (int axis = 0; axis < 3; axis++) fmpq_clear(&dof->point[axis]);
}

static bool same_point(const Dof *a, const Dof *b) {
    return fmpq_equal(&a->point[0], &b->point[0]) && fmpq_equal(&a->point[1], &b->point[1]) &&
           fmpq_equal(&a->point[2], &b->point[2]);
}

static int find_dof(const Element *element, const Dof *dof) {
    for (int i = 0; i < element->dof_count; i++)
        if (element->dofs[i].derivative == dof->derivative && same_point(&element->dofs[i], dof))
            return i;
    return -1;
}

/* Where a dof on the part of one frame lies when that part is laid on another's. */
static void carry(const Frame *from, const Frame *to, const Dof *dof, Dof *image) {
    Dof local = new_dof();
    frame_coordinates(from, dof->point, local.point);
    frame_point(to, local.point, image->point);
    image->derivative = dof->derivative;
    clear_dof(&local);
}

static bool lies_on(const Frame *frame, const Dof *dof) {
    Dof image = new_dof();
    carry(frame, frame, dof, &image);
    const bool on = same_point(dof, &image);
    clear_dof(&image);
    return on;
}

static bool lies_in_cell(FgShape shape, const Dof *dof) {
    fmpq_t sum;
    fmpq_init(sum);
    bool inside = true;
    for (int axis = 0; axis < 3; axis++) {
        const fmpq *xi = &dof->point[axis];
        if (!fg_shape(shape)->simplex) fmpq_zero(sum);
        fmpq_add(sum, sum, xi);
        inside &= fmpq_sgn(xi) >= 0 && fmpz_cmp(fmpq_numref(sum), fmpq_denref(sum)) <= 0;
        inside &= axis < fg_shape(shape)->dimension || fmpq_is_zero(xi);
    }
    fmpq_clear(sum);
    return inside;
}

static void check_dof(FgPool *pool, const Element *element, int i) {
    const Dof *dof = &element->dofs[i];
    const char *reason = NULL;
    if (!lies_in_cell(element->shape, dof))
        reason = text_of(pool, "lies outside the reference %s", fg_shape(element->shape)->name);
    else if (dof->derivative && element->shape != FG_INTERVAL)
        reason = "is a slope, which only cells on an interval can share";
    else if (find_dof(element, dof) != i)
        reason = text_of(pool, "repeats dof %d, so the dofs do not determine the space",
                         find_dof(element, dof) + 1);
    if (reason)
        stop(FG_BAD_INPUT, element->origin, "element '%s': dof %d, %s, %s", element->name, i + 1,
             dof_text(pool, element->shape, dof), reason);
}

static void check_images(FgPool *pool, const Element *element, const Dof *dof, const Frame *from,
                         const Frame *frames, int count) {
    Dof image = new_dof();
    for (const Frame *to = frames; to < frames + count; to++) {
        carry(from, to, dof, &image);
        if (find_dof(element, &image) >= 0) continue;
        stop(FG_BAD_INPUT, element->origin,
             "element '%s': neighbours cannot share its dofs: it has %s but not %s, where a "
             "neighbour would look for it; every %s needs the same dofs%s",
             element->name, dof_text(pool, element->shape, dof),
             dof_text(pool, element->shape, &image), part_names[from->dimension],
             from->dimension ? ", placed symmetrically" : "");
    }
    clear_dof(&image);
}

void sharing_place_dofs(Element *element) {
    FgError error;
    FgPool pool = fg_pool(&error);
    const int top = fg_shape(element->shape)->dimension;
    for (int i = 0; i < element->dof_count; i++) {
        check_dof(&pool, element, i);
        element->dofs[i].dimension = top;
    }
    for (int dimension = 0; dimension < top; dimension++) {
        Frame frames[MAX_FRAMES];
        const int count = frames_of(element->shape, dimension, frames);
        for (Dof *dof = element->dofs; dof < element->dofs + element->dof_count; dof++)
            for (int f = 0; f < count && dof->dimension == top; f++) {
                if (!lies_on(&frames[f], dof)) continue;
                dof->dimension = dimension;
                dof->index = frames[f].index;
                /* The first part must fit on every part, and each of the others on the first. */
                check_images(&pool, element, dof, &frames[f], frames, dof->index ? 1 : count);
            }
    }
    fg_pool_free(&pool);
}

/* Initialises values[dof][0] to the shape functions or their slopes at a point of a facet. Two
 * polynomials of an element's size agree there only if they agree all over the facet. */
static void trace_at(fmpq_mat_t values, const Element *element, const Frame *frame, int slope) {
    Dof local = new_dof(), at = new_dof();
    fmpq_set_si(&local.point[0], 618033989, 2147483647);
    fmpq_set_si(&local.point[1], 414213562, 1000000007);
    frame_point(frame, local.point, at.point);
    at.derivative = slope;
    fmpq_mat_t monomials;
    span_apply(monomials, element, 1, &at);
    fmpq_mat_init(values, element->dof_count, 1);
    fmpq_mat_mul(values, element->basis, monomials);
    fmpq_mat_clear(monomials);
    clear_dof(&local);
    clear_dof(&at);
}

/* Whether on every facet the function follows from the dofs there, and by the same rule. */
static bool traces_agree(const Element *element, int slope) {
    Frame frames[MAX_FRAMES] = {{0}};
    const int count = frames_of(element->shape, fg_shape(element->shape)->dimension - 1, frames);
    fmpq_mat_t first, other;
    trace_at(first, element, &frames[0], slope);
    Dof image = new_dof();
    bool agree = true;
    for (int f = 0; f < count && agree; f++) {
        trace_at(other, element, &frames[f], slope);
        for (int i = 0; i < element->dof_count && agree; i++) {
            const fmpq *value = fmpq_mat_entry(other, i, 0);
            if (!lies_on(&frames[f], &element->dofs[i])) {
                agree = fmpq_is_zero(value);
                continue;
            }
            carry(&frames[f], &frames[0], &element->dofs[i], &image);
            agree = fmpq_equal(value, fmpq_mat_entry(first, find_dof(element, &image), 0));
        }
        fmpq_mat_clear(other);
    }
    clear_dof(&image);
    fmpq_mat_clear(first);
    return agree;
}

int sharing_smoothness(const Element *element) {
    if (element->lagrange) return 0;
    if (element->line) return element->line->smoothness;
    if (!traces_agree(element, 0)) return -1;
    return element->shape == FG_INTERVAL && element->degree > 0 && traces_agree(element, 1);
}
