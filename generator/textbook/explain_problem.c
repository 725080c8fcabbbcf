/* The problem as it was read. */
#include "textbook/explain.h"

#include "algebra/map.h"
#include "base/number.h"
#include "textbook/figures.h"

/* Nobody types a fraction whose denominator, without its twos and fives, is this large. */
enum { ROUNDED_BITS = 22, ROUNDED_HEIGHT = 50 };

static bool looks_rounded(const fmpq_t number) {
    fmpz_t rest;
    fmpz_init(rest);
    fmpz_remove(rest, fmpq_denref(number), &(fmpz){2});
    fmpz_remove(rest, rest, &(fmpz){5});
    const bool rounded =
        fmpz_bits(rest) > ROUNDED_BITS &&
        fmpz_bits(fmpq_numref(number)) + fmpz_bits(fmpq_denref(number)) >= ROUNDED_HEIGHT;
    fmpz_clear(rest);
    return rounded;
}

static const fmpq *find_rounded(Expr e, ExprMap *seen) {
    if (!e || map_find(seen, e)) return NULL;
    map_put(seen, e, (Remembered){.expr = e});
    if ((e->kind == EXPR_NUMBER || e->kind == EXPR_SUM) && looks_rounded(&e->number))
        return &e->number;
    for (int i = 0; i < e->count; i++) {
        if (e->kind == EXPR_SUM && looks_rounded(&e->weights[i])) return &e->weights[i];
        const fmpq *found = find_rounded(e->operands[i], seen);
        if (found) return found;
    }
    return NULL;
}

static void search(const fmpq **found, ExprMap *seen, long count, const Expr *list) {
    for (long i = 0; list && i < count && !*found; i++) *found = find_rounded(list[i], seen);
}

void note_rounded_numbers(Page *page, const Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const MeshSpec *mesh = &problem->mesh_spec;
    const fmpq *found = NULL;
    SCRATCH_MAP(seen);
    for (int i = 0; i < problem->parameter_count; i++)
        search(&found, &seen, 1, &problem->parameters[i].value);
    search(&found, &seen, (long)mesh->source.node_count * problem->space_dimension,
           mesh->coordinates);
    search(&found, &seen, (long)mesh->source.cell_count * mesh->source.data_count, mesh->data);
    search(&found, &seen, problem->dimension, mesh->from);
    search(&found, &seen, problem->dimension, mesh->to);
    for (int i = 0; i < problem->fixed_count; i++)
        search(&found, &seen, problem->fixed[i].count, problem->fixed[i].values);
    search(&found, &seen, 1, &problem->residual);
    if (found)
        page_note(
            page,
            "The spec holds a number, %s, that looks like the rounded result of Lua's own "
            "arithmetic. It is taken as the simplest fraction that rounds to it, and what "
            "follows is exact for that fraction only. To keep roots and pi exact, write sqrt(2) "
            "and pi, not 2^0.5 and math.pi.",
            fg_format_number(double_of(found)).text);
    if (mesh->source.kind == FG_MESH_GMSH)
        page_note(page, "The mesh file's coordinates are rounded numbers. They are taken as they "
                        "stand, and what follows is exact for that mesh.");
}

static void describe_mesh(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const FgMesh *mesh = lesson->mesh;
    const int cells = (int)lesson->cell_count;
    const char *text =
        page_prose(page, "The mesh has %d %s%s", cells, cell_noun(mesh), cells == 1 ? "" : "s");
    for (int b = 0; mesh->dimension > 1 && b < mesh->block_count; b++)
        text =
            page_prose(page, "%p%s%s%s", text, b ? " and " : " (",
                       fg_shape(mesh->blocks[b].shape)->name, b + 1 < mesh->block_count ? "" : ")");
    for (int axis = 0; lesson->even && axis < problem->dimension; axis++)
        text = page_prose(page, "%p%s$%e ≤ %m ≤ %e$", text, axis ? ", " : " on ",
                          exact_of(lesson->ring, problem->mesh_spec.from[axis]),
                          text_of(&page->pool, "%c", 'x' + axis),
                          exact_of(lesson->ring, problem->mesh_spec.to[axis]));
    for (int f = 0; f < problem->field_count; f++)
        text = page_prose(page, "%p. The %sfield $%s$ has the element %s", text,
                          problem->fields[f].rank ? "vector " : "", problem->fields[f].name,
                          problem->fields[f].elements[lesson->shape]->name);
    if (!lesson->trial.stands_in)
        text = page_prose(page, "%p. That makes %d unknowns", text, lesson->numeric.unknown_count);
    page_say(page, "%p.", text);
    json_integer(page, "cell_count", cells);
    if (problem->adapt) page_note(page, "This is the mesh before any adaptive refinement.");
}

void explain_problem(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    describe_mesh(page, lesson);
    draw_mesh(page, lesson);
    Texts settings = {0};
    json_open_object(page, "parameters");
    for (int i = 0; i < problem->parameter_count; i++) {
        const Exact value = exact_of(lesson->numeric.ring, problem->parameters[i].value);
        page_add_math(page, &settings, "%s = %e", problem->parameters[i].name, value);
        json_exact(page, problem->parameters[i].name, value);
    }
    json_close(page);
    if (problem->parameter_count)
        page_say(page, "The parameters stay symbols as far as is practical. Their defaults: %l.",
                 settings);
    for (int i = 0; i < problem->data_count; i++)
        if (!problem->data[i].column)
            page_say(page, "$%s$ is 1 in %s and 0 elsewhere.", data_name(&page->pool, problem, i),
                     problem->places[problem->data[i].place].label);
}
