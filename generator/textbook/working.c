/* Books put the corners of a line, a quadrilateral or a brick at -1 and 1, where femgen has 0 and
 * 1, and give J a row for each reference axis. Only what is shown here is turned to their way. */
#include "textbook/working.h"

enum { WORKING_WORK = 10000000, MOST_WORKED_POINTS = 9, MOST_B_COLUMNS = 24, SHORT_SURD = 30 };

static const char *as_vector(Page *page, int count, const char *const *names) {
    Texts written = {0};
    for (int k = 0; k < count; k++) page_add_math(page, &written, "%s", names[k]);
    const char *list = texts_join(&page->pool, written, page_math(page, ",~"));
    return count == 1 ? list : page_math(page, "(%m)", list);
}

static const char *written_rows(Page *page, const Strains *strains, const Cell *cell) {
    if (strains->names) return as_vector(page, strains->count, strains->names);
    const Notation notation = {&page->pool, page->notation.syntax, cell->problem};
    Texts jets = {0};
    for (int k = 0; k < strains->count; k++)
        texts_add(&page->pool, &jets,
                  write_jet(&notation, EXPR_UNKNOWN, strains->rows[k].terms->test));
    const char *list = texts_join(&page->pool, jets, page_math(page, ",~"));
    return jets.count == 1 ? list : page_math(page, "(%m)", list);
}

static const char *written_factor(Page *page, const Strains *strains, const Cell *cell) {
    const Exact factor = exact_of(cell->ring, cell_localise(cell, strains->factor));
    return display_in_front(page, factor);
}

void show_law(Page *page, const Strains *strains, const Cell *cell, const char *letter) {
    Ring *ring = cell->ring;
    ring_allow(ring, WORKING_WORK);
    const Table D = table_zero(ring, strains->count, strains->count);
    for (int i = 0; i < D.rows * D.columns; i++)
        D.entries[i] = exact_of(ring, cell_localise(cell, strains->D[i]));
    if (strains->names)
        page_say(page, "$B$ turns the nodal values into the strain%s $%m$, and $D$ %s into $%m$:",
                 strains->count > 1 ? "s" : "", written_rows(page, strains, cell),
                 strains->count > 1 ? "those" : "that",
                 as_vector(page, strains->count, strains->stress_names));
    else
        page_say(page, "$B$ turns the nodal values into $%m$, and $D$ holds the coefficients:",
                 written_rows(page, strains, cell));
    page_formula(page, "%s = ∫ %mB^T~D~B~%m", letter, written_factor(page, strains, cell),
                 (const char *[]){"dx", "dA", "dV"}[cell->geometry.dimension - 1]);
    display_table(page, "D", table_checked(D), DISPLAY_SYMBOLS | DISPLAY_DECIMALS);
    json_matrix(page, "D", table_checked(D));
    json_exact(page, "factor", exact_of(ring, cell_localise(cell, strains->factor)));
}

static void show_table(Page *page, const char *name, Table table, bool rounded) {
    if (rounded)
        display_rounded(page, name, table, TABLE_DIGITS);
    else
        display_table(page, name, table,
                      DISPLAY_DECIMALS | (table.columns <= 3 ? DISPLAY_SPREAD : 0));
}

static void json_table(Page *page, const char *key, Table table, bool rounded, bool matrix) {
    if (rounded)
        json_rounded(page, key, table, matrix);
    else
        (matrix ? json_matrix : json_vector)(page, key, table);
}

/* "1/4 + sqrt(3)/24 ≈ 0.32217", or only its second half. */
static const char *with_decimal(Page *page, Exact a, bool rounded) {
    if (!exact_is_constant(a) || (!rounded && exact_rational(a))) return page_math(page, "= %f", a);
    const char *decimal = page_math(page, "≈ %m", page_rounded(page, a, TABLE_DIGITS));
    return rounded || exact_size(a) > SHORT_SURD ? decimal : page_math(page, "= %f %m", a, decimal);
}

/* One point of a rule, on the books' reference cell. */
typedef struct {
    Table place, weight, J, determinant;
} BookPoint;

static BookPoint book_point(const Cell *cell, Point xi, Expr weight) {
    const Geometry *geometry = &cell->geometry;
    Ring *ring = cell->ring;
    const int axes = geometry->dimension, space = geometry->space_dimension;
    const bool box = fg_shape(geometry->shape)->box;
    const Expr side = expr_integer(weight->algebra, 1 + box), volume = expr_raise(side, axes);
    Expr place[3], J[9];
    for (int r = 0; r < axes; r++) {
        place[r] = expr_sub(expr_mul(side, xi.at[r]), expr_integer(weight->algebra, box));
        for (int axis = 0; axis < space; axis++)
            J[r * space + axis] = expr_div(cell_at(cell, geometry->J[axis][r], xi), side);
    }
    const Expr determinant = expr_div(cell_at(cell, geometry->determinant, xi), volume);
    weight = expr_mul(weight, volume);
    return (BookPoint){table_of(ring, 1, axes, place), table_of(ring, 1, 1, &weight),
                       table_of(ring, axes, space, J), table_of(ring, 1, 1, &determinant)};
}

static void introduce_rule(Page *page, const Strains *strains, const Cell *cell, Rule rule) {
    static const char *const names[] = {"r", "(r,~s)", "(r,~s,~t)"};
    const Geometry *geometry = &cell->geometry;
    const char *where = fg_shape(geometry->shape)->box
                            ? page_prose(page, "which run from $-1$ to 1")
                            : page_prose(page, "which are 0 at its first vertex");
    page_say(page,
             "Gauss's rule takes %d point%s, in the cell's own coordinates $%m$, %p. $J$ has a row "
             "for each of those, with the derivatives of the position along it.",
             rule.count, rule.count == 1 ? "" : "s",
             page_math(page, names[geometry->dimension - 1]), where);
    const char *size = in_words(page, "det");
    if (strains)
        page_say(page, "The matrix is the sum over the points of $w~%mB^T~D~B~%m~J$%s.",
                 written_factor(page, strains, cell), size,
                 expr_equal(geometry->measure, geometry->determinant)
                     ? ""
                     : ", without that determinant's sign, since the cell is mirrored");
    if (rule.rounded) page_note(page, "This rule's points and its sum are rounded.");
}

void show_rule(Page *page, const Strains *strains, const Cell *cell, Rule rule, const int *order) {
    ring_allow(cell->ring, WORKING_WORK);
    introduce_rule(page, strains, cell, rule);
    json_open_list(page, "gauss", false);
    for (int k = 0; k < rule.count; k++) {
        if (k == MOST_WORKED_POINTS && !page->json) {
            page_say(page, "The other points go alike; --format json has them.");
            break;
        }
        ring_allow(cell->ring, WORKING_WORK / 10);
        const BookPoint point = book_point(cell, rule.points[k], rule.weights[k]);
        if (!point.place.entries || !point.weight.entries || !point.determinant.entries) break;
        Table B = strains ? strains_B(strains, cell, rule.points[k]) : (Table){0};
        B = table_pick(B, B.rows, NULL, B.columns, order);
        Texts place = {0};
        for (int r = 0; r < point.place.columns; r++)
            page_add_math(page, &place, "%m %m", (const char *[]){"r", "s", "t"}[r],
                          with_decimal(page, point.place.entries[r], rule.rounded));
        page_say(page, "Point %d, at %l, has the weight $w %m$:", k + 1, place,
                 with_decimal(page, *point.weight.entries, rule.rounded));
        show_table(page, "J", point.J, rule.rounded);
        page_formula(page, "%m~J %m", in_words(page, "det"),
                     with_decimal(page, *point.determinant.entries, rule.rounded));
        if (B.columns <= MOST_B_COLUMNS) show_table(page, "B", B, rule.rounded);
        json_open_object(page, NULL);
        json_table(page, "point", point.place, rule.rounded, false);
        json_table(page, "J", point.J, rule.rounded, true);
        json_table(page, "B", B, rule.rounded, true);
        json_scalar(page, "weight", *point.weight.entries, rule.rounded);
        json_scalar(page, "detJ", *point.determinant.entries, rule.rounded);
        json_close(page);
    }
    json_close(page);
}

void show_stresses(Page *page, const Strains *strains, const Cell *cell, Table u, bool rounded) {
    const Geometry *geometry = &cell->geometry;
    const Point centre =
        part_centre(cell->problem->algebra, geometry->shape, geometry->dimension, 0);
    ring_allow(cell->ring, WORKING_WORK);
    const Table strain = table_mul(strains_B(strains, cell, centre), u);
    const Table stress = table_mul(strains_D(strains, cell, centre), strain);
    if (!stress.entries) page_note(page, "The stresses are left out, as too much work.");
    const char *names[] = {"B~u", "D~B~u"};
    for (int k = 0; k < 2; k++) {
        const char *left = strains->names ? as_vector(page, strains->count,
                                                      k ? strains->stress_names : strains->names)
                           : k            ? ""
                                          : written_rows(page, strains, cell);
        show_table(page, text_joined(&page->pool, left, " = ", page_math(page, names[k])),
                   k ? stress : strain, rounded);
        json_table(page, k ? "stress" : "strain", k ? stress : strain, rounded, false);
    }
}
