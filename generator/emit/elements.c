/* The members of an FgElement that no table describes: arrays of two dimensions, and the basis,
 * which is printed in exact fractions. */
#include "element/runtime.h"
#include "emit/emitter.h"

const char *emit_inside(Emitter *emitter, const void *owner, const char *name) {
    const FgElement *element = owner;
    FgPool *pool = emitter->pool;
    Texts items = {0};
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++) {
        const FgPartDofs *part = &element->inside[shape];
        if (part->count == 0) continue;
        const int orientations = shape == element->shape ? 1 : fg_orientation_count(shape);
        const char *table = text_of(pool, "%s_%s", name, fg_shape(shape)->name);
        put_wrapped(emitter->description, 0, "static const int %s[] = %s;", table,
                    c_integers(pool, orientations * part->count, part->transformations));
        texts_add(pool, &items,
                  text_of(pool, "[%s] = {%d, %s, %s}", c_shape(pool, shape), part->count,
                          c_string(pool, part->functionals), table));
    }
    return text_of(pool, "{%s}", texts_join(pool, items, ",\n        "));
}

const char *emit_powers(Emitter *emitter, const void *owner, const char *name) {
    const FgElement *element = owner;
    if (element->line) return NULL;
    Texts items = {0};
    for (int m = 0; m < element->monomial_count; m++) {
        const uint8_t *p = element->powers[m];
        texts_add(emitter->pool, &items, text_of(emitter->pool, "{%d, %d, %d}", p[0], p[1], p[2]));
    }
    put_wrapped(emitter->description, 0, "static const uint8_t %s[][3] = {%s};", name,
                texts_join(emitter->pool, items, ", "));
    return name;
}

const char *emit_basis(Emitter *emitter, const void *owner, const char *name) {
    const FgElement *element = owner;
    if (element->line) return NULL;
    fmpq_mat_t basis;
    element_centred_basis(element, basis);
    fprintf(emitter->description, "static const long double %s[] = {\n", name);
    for (int i = 0; i < element->dof_count; i++) {
        FG_SCRATCH(scratch, emitter->pool->error);
        Texts row = {0};
        for (int m = 0; m < element->monomial_count; m++)
            texts_add(&scratch, &row, c_fraction(&scratch, fmpq_mat_entry(basis, i, m), "L"));
        put_wrapped(emitter->description, 4, "%s,", texts_join(&scratch, row, ", "));
    }
    fputs("};\n", emitter->description);
    fmpq_mat_clear(basis);
    return name;
}
