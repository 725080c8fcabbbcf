/* No law is written here. D is read off the equation's own stress, as its derivative by each
 * strain, and is kept only if factor * strain . D strain gives back the whole form. */
#include "textbook/strains.h"

#include <string.h>

enum { MOST_STRAINS = 6 };

static const Named *named(NamedList list, const char *name) {
    for (const Named *item = list.items; item < list.items + list.count; item++)
        if (strcmp(item->name, name) == 0) return item;
    return NULL;
}

static Expr row_value(Algebra *algebra, const Form *row, ExprKind kind) {
    Expr sum = expr_integer(algebra, 0);
    for (const Term *term = row->terms; term < row->terms + row->count; term++)
        sum = expr_add(sum, expr_mul(term->coefficient, expr_jet(algebra, kind, term->test)));
    return sum;
}

static Strains room_for(FgPool *pool, int count) {
    return (Strains){0, NEW(pool, Form, count), NEW(pool, const char *, count),
                     NEW(pool, const char *, count), .D = NEW(pool, Expr, count * count)};
}

/* Completes a law from its rows and its stresses. The first term of each row is in no other. */
static bool complete(Algebra *algebra, Strains *law, const Expr *stresses, const Form *form) {
    Expr energy = expr_integer(algebra, 0), whole = energy;
    law->gives_stress = true;
    for (int k = 0; k < law->count; k++) {
        Expr stress = expr_integer(algebra, 0);
        for (int l = 0; l < law->count; l++) {
            const Term *own = law->rows[l].terms;
            Expr *entry = &law->D[k * law->count + l];
            if (!*entry)
                *entry =
                    expr_div(expr_diff(stresses[k], expr_jet(algebra, EXPR_UNKNOWN, own->test)),
                             own->coefficient);
            stress =
                expr_add(stress, expr_mul(*entry, row_value(algebra, &law->rows[l], EXPR_UNKNOWN)));
        }
        law->gives_stress &= expr_equal(stress, stresses[k]);
        energy = expr_add(energy, expr_mul(stress, row_value(algebra, &law->rows[k], EXPR_TEST)));
    }
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        FgJet trial = term->trial;
        trial.rate = 0;
        whole = expr_add(
            whole, expr_mul(expr_mul(term->coefficient, expr_jet(algebra, EXPR_TEST, term->test)),
                            expr_jet(algebra, EXPR_UNKNOWN, trial)));
    }
    const Expr test = expr_jet(algebra, EXPR_TEST, law->rows->terms->test);
    const Expr trial = expr_jet(algebra, EXPR_UNKNOWN, law->rows->terms->test);
    const Expr own = expr_diff(expr_diff(energy, test), trial);
    if (expr_is_zero(own) || own->contains & HAS(EXPR_UNKNOWN)) return false;
    law->factor = expr_div(expr_diff(expr_diff(whole, test), trial), own);
    if (expr_equal(whole, energy)) law->factor = expr_integer(algebra, 1);
    return expr_equal(whole, expr_mul(law->factor, energy));
}

static Term slope_of(Algebra *algebra, int component, int axis) {
    Term term = {{.component = component}, {0}, expr_integer(algebra, 1)};
    term.test.derivative[axis] = 1;
    return term;
}

/* A stress has a branch of its own for points on the axis, which it tells by the cell's size. */
static Expr off_axis(Expr call, void *context) {
    (void)context;
    return call->function == FN_LESS && call->operands[1]->kind == EXPR_X
               ? expr_integer(call->algebra, 1)
               : NULL;
}

/* In Voigt's order, with engineering shears. A form that holds the displacement itself may be
 * that of a body of revolution, whose third strain is the hoop's. */
static bool law_of_solid(const Problem *problem, const Form *form, Strains *law) {
    static const int pairs[MOST_STRAINS][2] = {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}};
    Algebra *algebra = problem->algebra;
    FgPool *pool = algebra_pool(algebra);
    const Named *stress = named(problem->derived, "stress");
    const int axes = problem->dimension;
    if (!stress || stress->rank != 2 || problem->component_count != axes) return false;
    const int side = stress->count > 4 ? 3 : stress->count > 1 ? 2 : 1;
    bool values = false;
    for (int i = 0; i < form->count; i++) values |= jet_order(form->terms[i].test) == 0;
    Expr stresses[MOST_STRAINS];
    *law = room_for(pool, MOST_STRAINS);
    for (int k = 0; k < MOST_STRAINS; k++) {
        const int i = pairs[k][0], j = pairs[k][1];
        const bool hoop = i == 2 && axes == 2 && side == 3 && values;
        if (j >= axes && !hoop) continue;
        Form *row = &law->rows[law->count];
        const Term round = {.coefficient = expr_raise(expr_atom(algebra, EXPR_X, 0), -1)};
        form_add(pool, row, hoop ? round : slope_of(algebra, i, j));
        if (i != j) form_add(pool, row, slope_of(algebra, j, i));
        const char *index = hoop ? "θ" : text_of(pool, i == j ? "%c" : "%c%c", 'x' + i, 'x' + j);
        law->names[law->count] = text_of(pool, i == j ? "ε_%s" : "γ_%s", index);
        law->stress_names[law->count] = text_of(pool, i == j ? "σ_%s" : "τ_%s", index);
        stresses[law->count++] =
            expr_replace_calls(stress->values[side * i + j], HAS(EXPR_CELL_SIZE), off_axis, NULL);
    }
    return complete(algebra, law, stresses, form);
}

/* Each strain is a resultant over its rigidity. */
static bool law_of_member(const Problem *problem, const Form *form, Strains *law) {
    static const char *const words[][4] = {{"force", "area", "ε", "N"},
                                           {"moment", "inertia", "κ", "M"}};
    Algebra *algebra = problem->algebra;
    const Named *young = named(problem->coefficients, "young");
    Expr resultants[2], rigidities[2];
    *law = room_for(algebra_pool(algebra), 2);
    for (int k = 0; young && k < 2; k++) {
        const Named *resultant = named(problem->derived, words[k][0]);
        const Named *section = named(problem->coefficients, words[k][1]);
        if (!resultant || !section || resultant->count != 1) break;
        resultants[k] = *resultant->values;
        rigidities[k] = expr_mul(*young->values, *section->values);
        const Exprs jets = expr_atoms(1, &resultants[k], HAS(EXPR_UNKNOWN));
        for (int i = 0; i < jets.count; i++)
            form_add(algebra_pool(algebra), &law->rows[k],
                     (Term){jets.items[i]->jet,
                            {0},
                            expr_div(expr_diff(resultants[k], jets.items[i]), rigidities[k])});
        if (!law->rows[k].count) return false;
        law->names[k] = words[k][2];
        law->stress_names[law->count++] = words[k][3];
    }
    for (int k = 0; k < law->count; k++)
        for (int l = 0; l < law->count; l++)
            law->D[k * law->count + l] = k == l ? rigidities[k] : expr_integer(algebra, 0);
    return law->count && complete(algebra, law, resultants, form);
}

static int row_for(Algebra *algebra, Strains *law, FgJet jet) {
    jet.rate = 0;
    for (int k = 0; k < law->count; k++)
        if (expr_jet(algebra, EXPR_TEST, law->rows[k].terms->test) ==
            expr_jet(algebra, EXPR_TEST, jet))
            return k;
    form_add(algebra_pool(algebra), &law->rows[law->count],
             (Term){jet, {0}, expr_integer(algebra, 1)});
    return law->count++;
}

static Strains by_derivatives(Algebra *algebra, const Form *form) {
    FgPool *pool = algebra_pool(algebra);
    Strains law = {.rows = NEW(pool, Form, 2 * form->count), .factor = expr_integer(algebra, 1)};
    const Term *end = form->terms + form->count;
    for (const Term *term = form->terms; term < end; term++) row_for(algebra, &law, term->test);
    for (const Term *term = form->terms; term < end; term++) row_for(algebra, &law, term->trial);
    law.D = NEW(pool, Expr, law.count * law.count);
    for (int i = 0; i < law.count * law.count; i++) law.D[i] = expr_integer(algebra, 0);
    for (const Term *term = form->terms; term < end; term++) {
        Expr *entry = &law.D[row_for(algebra, &law, term->test) * law.count +
                             row_for(algebra, &law, term->trial)];
        *entry = expr_add(*entry, term->coefficient);
    }
    return law;
}

Strains strains_of(const Problem *problem, const Form *form) {
    Strains law;
    const bool found = law_of_solid(problem, form, &law) || law_of_member(problem, form, &law);
    return found ? law : by_derivatives(problem->algebra, form);
}

Strains strains_with(FgPool *pool, Strains strains, Replacer change, const void *context) {
    Strains copy = strains;
    copy.rows = NEW(pool, Form, strains.count);
    copy.D = NEW(pool, Expr, strains.count * strains.count);
    for (int k = 0; k < strains.count; k++)
        copy.rows[k] = form_with(pool, &strains.rows[k], change, context);
    for (int i = 0; i < strains.count * strains.count; i++)
        copy.D[i] = change(strains.D[i], (void *)context);
    if (strains.names) {
        copy.names = NEW(pool, const char *, strains.count);
        copy.stress_names = NEW(pool, const char *, strains.count);
        for (int k = 0; k < strains.count; k++) {
            copy.names[k] = text_of(pool, "%s", strains.names[k]);
            copy.stress_names[k] = text_of(pool, "%s", strains.stress_names[k]);
        }
    }
    copy.factor = change(strains.factor, (void *)context);
    return copy;
}

Table strains_B(const Strains *strains, const Cell *cell, Point xi) {
    Table columns = table_zero(cell->ring, local_size(cell->problem, cell->geometry.shape), 0);
    for (int k = 0; k < strains->count; k++)
        columns = table_join(columns, cell_values_at(cell, &strains->rows[k], xi));
    return cell_on_sphere(cell, table_transpose(columns));
}

Table strains_D(const Strains *strains, const Cell *cell, Point xi) {
    const Table D = table_zero(cell->ring, strains->count, strains->count);
    for (int i = 0; i < D.rows * D.columns; i++)
        D.entries[i] = exact_of(cell->ring, cell_localise(cell, cell_at(cell, strains->D[i], xi)));
    return table_checked(D);
}
