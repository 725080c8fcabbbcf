#include "algebra/exact_matrix.h"

#include <flint/fmpq_mat.h>
#include <flint/fmpz_mat.h>
#include <flint/fmpz_vec.h>
#include <limits.h>

/* Of a solution's denominator, as Hadamard's bound gives them. */
enum { MAX_SOLUTION_BITS = 40000 };

static int count_of(Table a) { return a.entries ? a.rows * a.columns : 0; }

static Table missing(Table a, Table b) {
    return (Table){.obstacle = a.obstacle ? a.obstacle : b.obstacle};
}

Table table_zero(Ring *ring, int rows, int columns) {
    const Table a = {ring, rows, columns, NEW(ring_pool(ring), Exact, rows * columns), NULL};
    for (int i = 0; i < count_of(a); i++) a.entries[i] = exact_integer(ring, 0);
    return a;
}

Table table_of(Ring *ring, int rows, int columns, const Expr *entries) {
    const Table a = table_zero(ring, rows, columns);
    for (int i = 0; i < count_of(a); i++) {
        a.entries[i] = exact_of(ring, entries[i]);
        if (!a.entries[i]) return (Table){0};
    }
    return a;
}

Table table_of_doubles(Ring *ring, int rows, int columns, const double *entries) {
    const Table a = table_zero(ring, rows, columns);
    for (int i = 0; i < count_of(a); i++) a.entries[i] = exact_double(ring, entries[i]);
    return table_checked(a);
}

Table table_checked(Table a) {
    for (int i = 0; i < count_of(a); i++)
        if (!a.entries[i]) return (Table){0};
    return a;
}

static Table combine(Exact (*operation)(Exact, Exact), Table a, Table b) {
    if (!a.entries || !b.entries) return missing(a, b);
    const Table result = table_zero(a.ring, a.rows, a.columns);
    for (int i = 0; i < count_of(a); i++) result.entries[i] = operation(a.entries[i], b.entries[i]);
    return table_checked(result);
}

Table table_add(Table a, Table b) { return combine(exact_add, a, b); }
Table table_sub(Table a, Table b) { return combine(exact_sub, a, b); }

Table table_scale(Table a, Exact factor) {
    if (!a.entries || exact_is_one(factor)) return a;
    const Table result = table_zero(a.ring, a.rows, a.columns);
    for (int i = 0; i < count_of(a); i++) result.entries[i] = exact_mul(factor, a.entries[i]);
    return table_checked(result);
}

Table table_mul(Table a, Table b) {
    if (!a.entries || !b.entries) return missing(a, b);
    const Table product = table_zero(a.ring, a.rows, b.columns);
    for (int i = 0; i < a.rows; i++)
        for (int k = 0; k < a.columns; k++) {
            if (exact_is_zero(AT(a, i, k))) continue;
            for (int j = 0; j < b.columns; j++)
                AT(product, i, j) =
                    exact_add(AT(product, i, j), exact_mul(AT(a, i, k), AT(b, k, j)));
        }
    return table_checked(product);
}

Table table_transpose(Table a) {
    if (!a.entries) return a;
    const Table turned = table_zero(a.ring, a.columns, a.rows);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++) AT(turned, j, i) = AT(a, i, j);
    return turned;
}

Table table_join(Table left, Table right) {
    if (!left.entries || !right.entries) return missing(left, right);
    const Table both = table_zero(left.ring, left.rows, left.columns + right.columns);
    for (int i = 0; i < both.rows; i++)
        for (int j = 0; j < both.columns; j++)
            AT(both, i, j) = j < left.columns ? AT(left, i, j) : AT(right, i, j - left.columns);
    return both;
}

Table table_row(Table a, int row) {
    return a.entries ? (Table){a.ring, 1, a.columns, &AT(a, row, 0), NULL} : a;
}

Table table_pick(Table a, int rows, const int *which_rows, int columns, const int *which_columns) {
    if (!a.entries) return a;
    const Table part = table_zero(a.ring, rows, columns);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            AT(part, i, j) =
                AT(a, which_rows ? which_rows[i] : i, which_columns ? which_columns[j] : j);
    return part;
}

Table table_substitute(Table a, Expr atom, Expr value) {
    const Table result = table_pick(a, a.rows, NULL, a.columns, NULL);
    for (int i = 0; i < count_of(result); i++)
        if (exact_contains(a.entries[i]) & HAS(atom->kind))
            result.entries[i] =
                exact_of(a.ring, expr_substitute(exact_expr(a.entries[i]), atom, value));
    return table_checked(result);
}

int table_nonzeros(Table a) {
    int count = 0;
    for (int i = 0; i < count_of(a); i++) count += !exact_is_zero(a.entries[i]);
    return count;
}

bool table_is_zero(Table a) { return a.entries && table_nonzeros(a) == 0; }

bool table_equal(Table a, Table b) {
    if (!a.entries || !b.entries || a.rows != b.rows || a.columns != b.columns) return false;
    for (int i = 0; i < count_of(a); i++)
        if (!exact_equal(a.entries[i], b.entries[i])) return false;
    return true;
}

unsigned table_contains(Table a) {
    unsigned kinds = 0;
    for (int i = 0; i < count_of(a); i++) kinds |= exact_contains(a.entries[i]);
    return kinds;
}

long table_largest_size(Table a) {
    long largest = 0;
    for (int i = 0; i < count_of(a); i++) {
        const long size = exact_size(a.entries[i]);
        if (size > largest) largest = size;
    }
    return largest;
}

Expr *table_exprs(Table a) {
    Expr *entries = NEW(ring_pool(a.ring), Expr, count_of(a));
    for (int i = 0; i < count_of(a); i++) entries[i] = exact_expr(a.entries[i]);
    return entries;
}

/* The shortest entry of a column, from the diagonal down, that is not zero at the samples. */
static int find_pivot(Table work, int column, bool at_samples) {
    int best = -1;
    long least = LONG_MAX;
    for (int i = column; i < work.rows; i++) {
        const Exact entry = AT(work, i, column);
        if (exact_is_zero(entry) || exact_size(entry) >= least) continue;
        if (at_samples && exact_approximate(entry) == 0) continue;
        least = exact_size(entry);
        best = i;
    }
    return best;
}

/* Makes the leading square upper triangular with ones on its diagonal. Returns the determinant:
 * 0, with `column` at the one that has no pivot, or NULL if the budget ran out. */
static Exact eliminate(Table work, bool at_samples, bool determinant, int *column) {
    Exact product = exact_integer(work.ring, 1);
    for (int k = 0; k < work.rows; k++) {
        *column = k;
        const int row = find_pivot(work, k, at_samples);
        if (row < 0) return exact_integer(work.ring, 0);
        const Exact pivot = AT(work, row, k), inverse = exact_raise(pivot, -1);
        if (determinant) product = exact_mul(product, row == k ? pivot : exact_neg(pivot));
        for (int j = k; j < work.columns; j++) {
            const Exact scaled = exact_mul(AT(work, row, j), inverse);
            if (!scaled) return NULL;
            AT(work, row, j) = AT(work, k, j);
            AT(work, k, j) = scaled;
        }
        for (int i = k + 1; i < work.rows; i++) {
            if (exact_is_zero(AT(work, i, k))) continue;
            for (int j = k + 1; j < work.columns; j++) {
                AT(work, i, j) =
                    exact_sub(AT(work, i, j), exact_mul(AT(work, i, k), AT(work, k, j)));
                if (!AT(work, i, j)) return NULL;
            }
        }
    }
    return product;
}

static Table solve_by_elimination(Table a, Table b, int *free_column) {
    const Table work = table_join(a, b);
    if (!work.entries) return work;
    int column = -1;
    const Exact outcome = eliminate(work, true, false, &column);
    if (exact_is_zero(outcome)) *free_column = column;
    if (!exact_is_one(outcome)) return (Table){0};
    const Table x = table_zero(a.ring, b.rows, b.columns);
    for (int i = a.rows - 1; i >= 0; i--)
        for (int j = 0; j < b.columns; j++) {
            Exact value = AT(work, i, a.rows + j);
            for (int k = i + 1; k < a.rows; k++)
                value = exact_sub(value, exact_mul(AT(work, i, k), AT(x, k, j)));
            AT(x, i, j) = value;
        }
    return table_checked(x);
}

static void init_rationals(fmpq_mat_t rationals, Table a) {
    fmpq_mat_init(rationals, a.rows, a.columns);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++)
            fmpq_set(fmpq_mat_entry(rationals, i, j), exact_rational(AT(a, i, j)));
}

static long solution_bits(const fmpq_mat_t a) {
    fmpz_mat_t whole;
    fmpz_mat_init(whole, a->r, a->c);
    fmpq_mat_get_fmpz_mat_rowwise(whole, NULL, a);
    long bits = 0;
    for (slong i = 0; i < a->r; i++)
        bits += 1 + FLINT_ABS(_fmpz_vec_max_bits(fmpz_mat_entry(whole, i, 0), a->c));
    fmpz_mat_clear(whole);
    return bits;
}

/* FLINT's echelon form works modulo primes, so its numbers grow no larger than the result's. */
static Table solve_rationals(Table a, Table b, int *free_column) {
    fmpq_mat_t work;
    init_rationals(work, table_join(a, b));
    Table x = {0};
    if (solution_bits(work) <= MAX_SOLUTION_BITS) {
        fmpq_mat_rref(work, work);
        int rank = 0;
        while (rank < a.rows && !fmpq_is_zero(fmpq_mat_entry(work, rank, rank))) rank++;
        if (rank < a.rows)
            *free_column = rank;
        else
            x = table_zero(a.ring, b.rows, b.columns);
    }
    for (int i = 0; i < x.rows; i++)
        for (int j = 0; j < x.columns; j++)
            AT(x, i, j) = exact_number(a.ring, fmpq_mat_entry(work, i, a.rows + j));
    fmpq_mat_clear(work);
    return x;
}

Table table_solve(Table a, Table b, int *free_column) {
    *free_column = -1;
    if (!a.entries || !b.entries) return missing(a, b);
    if (a.rows == 0) return b;
    if (table_contains(a) || table_contains(b)) return solve_by_elimination(a, b, free_column);
    return solve_rationals(a, b, free_column);
}

Exact table_determinant(Table a) {
    int column;
    if (!a.entries) return NULL;
    return eliminate(table_pick(a, a.rows, NULL, a.columns, NULL), false, true, &column);
}
