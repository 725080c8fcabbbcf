/* Fields and their elements, in a solver's problem.c. */
#include "element/runtime.h"
#include "emit/emitter.h"

typedef struct {
    Emitter *emitter;
    int count;
    const Element **done;
} Elements;

static const char *point_text(FgPool *pool, const fmpq *x, const fmpq *y, const fmpq *z) {
    return text_of(pool, "{%s, %s, %s}", c_fraction(pool, x, ""), c_fraction(pool, y, ""),
                   c_fraction(pool, z, ""));
}

static const char *dof_initialiser(FgPool *pool, const Dof *dof) {
    const char *terms = "";
    for (const DofTerm *term = dof->terms; term; term = term->next)
        terms = text_of(pool, "%s%s{%s, %s, {%d, %d, %d}}", terms, *terms ? ", " : "",
                        c_fraction(pool, &term->weight->number, ""),
                        point_text(pool, &term->point[0]->number, &term->point[1]->number,
                                   &term->point[2]->number),
                        term->derivative[0], term->derivative[1], term->derivative[2]);
    return text_of(pool, "{%d, %d, %d, %s,\n     %d, (const FgDofTerm[]){%s}}", dof->dimension,
                   dof->index, dof->derivative,
                   point_text(pool, dof->point, dof->point + 1, dof->point + 2), dof->term_count,
                   terms);
}

static const char *emit_integers(Emitter *emitter, const char *name, int count, const int *values) {
    put_wrapped(emitter->description, 0, "static const int %s[] = %s;", name,
                c_integers(emitter->pool, count, values));
    return name;
}

/* Returns the members that refer to them. */
static const char *put_dofs(Emitter *emitter, const Element *element, const char *name) {
    FgPool *pool = emitter->pool;
    const int count = element->dof_count;
    const char **items = NEW(pool, const char *, count), *inside = "";
    for (int i = 0; i < count; i++) items[i] = dof_initialiser(pool, &element->dofs[i]);
    const char *dofs = emit_array(emitter, "FgDof", text_of(pool, "%s_dofs", name), count, items);
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++) {
        const FgPartDofs *part = &element->inside[shape];
        if (part->count == 0) continue;
        const int orientations = shape == element->shape ? 1 : fg_orientation_count(shape);
        const char *table = text_of(pool, "%s_on_%s", name, fg_shape(shape)->name);
        inside = text_of(
            pool, "%s\n    .inside[%s] = {%d, %s, %s},", inside, c_shape(pool, shape), part->count,
            c_string(pool, part->functionals),
            emit_integers(emitter, table, orientations * part->count, part->transformations));
    }
    return text_of(
        pool, ".dof_count = %d, .dofs = %s, .part_dofs = %s,%s", count, dofs,
        emit_integers(emitter, text_of(pool, "%s_part_dofs", name), count, element->part_dofs),
        inside);
}

/* Returns the members that refer to it. */
static const char *put_basis(Emitter *emitter, const Element *element, const char *name) {
    FgPool *pool = emitter->pool;
    FILE *out = emitter->description;
    fmpq_mat_t basis;
    const Expr centre = element_centred_basis(element, basis);
    uint8_t(*powers)[3] = element->powers;
    const long count = fmpq_mat_ncols(basis);
    FgBuffer line;
    buffer_open(&line);
    for (long m = 0; m < count; m++)
        fprintf(line.stream, "%s{%d, %d, %d},", m ? " " : "", powers[m][0], powers[m][1],
                powers[m][2]);
    fprintf(out, "static const uint8_t %s_powers[][3] = {\n", name);
    put_wrapped(out, 4, "%s", buffer_close(&line, pool));
    fprintf(out, "};\nstatic const long double %s_basis[] = {\n", name);
    for (int i = 0; i < element->dof_count; i++) {
        FgPool scratch = fg_pool(pool->error);
        buffer_open(&line);
        for (long m = 0; m < count; m++)
            fprintf(line.stream, "%s%s,", m ? " " : "",
                    c_fraction(&scratch, fmpq_mat_entry(basis, i, m), "L"));
        put_wrapped(out, 4, "%s", buffer_close(&line, &scratch));
        fg_pool_free(&scratch);
    }
    fputs("};\n", out);
    fmpq_mat_clear(basis);
    return text_of(
        pool, ".monomial_count = %ld, .centre = %s,\n    .powers = %s_powers, .basis = %s_basis",
        count, c_fraction(pool, &centre->number, ""), name, name);
}

static const char *emit_element(Elements *elements, const Element *element) {
    Emitter *emitter = elements->emitter;
    FgPool *pool = emitter->pool;
    for (int i = 0; i < elements->count; i++)
        if (elements->done[i] == element) return text_of(pool, "element_%d", i);
    const char *line = element->line ? emit_element(elements, element->line) : NULL;
    const char *name = text_of(pool, "element_%d", elements->count);
    *APPEND(pool, elements->done, elements->count) = element;
    const char *dofs = put_dofs(emitter, element, name);
    const char *basis =
        line ? text_of(pool, ".line = &%s", line) : put_basis(emitter, element, name);
    fprintf(emitter->description,
            "static const FgElement %s = {\n"
            "    .name = %s, .shape = %s, .degree = %d, .lagrange = %s, .continuous = %s,\n"
            "    %s\n    %s};\n",
            name, c_string(pool, element->name), c_shape(pool, element->shape), element->degree,
            c_bool(element->lagrange), c_bool(element->smoothness >= 0), dofs, basis);
    return name;
}

const char *emit_fields(Emitter *emitter) {
    const Problem *problem = emitter->problem;
    FgPool *pool = emitter->pool;
    Elements elements = {.emitter = emitter};
    const char **items = NEW(pool, const char *, problem->field_count);
    for (int i = 0; i < problem->field_count; i++) {
        const FgField *field = &emitter->contract->spaces->fields[i];
        const char *by_shape = "";
        for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
            if (problem->has_shape[shape])
                by_shape = text_of(pool, "%s%s[%s] = &%s", by_shape, *by_shape ? ", " : "",
                                   c_shape(pool, shape),
                                   emit_element(&elements, problem->fields[i].elements[shape]));
        items[i] = text_of(
            pool,
            "{.name = %s, .rank = %d, .components = %d, .first_component = %d,\n"
            "     .displacement = %s, .multiplier = %s, .has_exact = %s,\n     .elements = {%s}}",
            c_string(pool, field->name), field->rank, field->components, field->first_component,
            c_bool(field->displacement), c_bool(field->multiplier), c_bool(field->has_exact),
            by_shape);
    }
    return emit_array(emitter, "FgField", "the_fields", problem->field_count, items);
}
