#include "emit/statements.h"

#include "algebra/integral.h"
#include "emit/tape.h"
#include "kernel/names.h"

#include <assert.h>
#include <stdlib.h>

/* Past these an optimiser's time grows far faster than the function's length. */
enum {
    MOST_OPTIMISED_CHOICES = 100,
    MOST_OPTIMISED_INPUTS = 1000,
    MOST_OPTIMISED_OPERATIONS = 12000
};

enum { LONGEST_REPEATED_PRODUCT = 8 };

typedef enum { ALONE, AS_TERM, AS_FACTOR } Position;

typedef struct {
    FILE *stream;
    Program *program;
} Printer;

static const char *input_name(FgPool *pool, const Problem *problem, Expr atom) {
    switch (atom->kind) {
    case EXPR_PARAMETER:
        if (is_free_name(atom->name)) return atom->name;
        return text_of(pool, "p%d_%.24s", atom->index, c_letters(pool, atom->name));
    case EXPR_PI: return "pi";
    case EXPR_TIME: return "t";
    case EXPR_CELL_SIZE: return "cell_size";
    case EXPR_WEIGHT: return "weight";
    case EXPR_X: return text_of(pool, "%c", "xyz"[atom->index]);
    case EXPR_XI: return REFERENCE_AXES[atom->index];
    case EXPR_OUTWARD: return text_of(pool, "outward_%d", atom->index);
    case EXPR_AXIS: return text_of(pool, "axis_%d%d", atom->index / 3, atom->index % 3);
    case EXPR_MEASURED: return text_of(pool, "measured_%d", atom->index);
    case EXPR_DATA: {
        const char *column = problem->data[atom->index].column;
        return column && is_free_name(column) ? column : text_of(pool, "data_%d", atom->index);
    }
    default: return jet_name(pool, problem, atom->jet, true);
    }
}

static const char *input_source(FgPool *pool, Expr atom, const char *holder) {
    static const char *const arrays[EXPR_SUM] = {[EXPR_PARAMETER] = "parameters",
                                                 [EXPR_DATA] = "data",
                                                 [EXPR_X] = "x",
                                                 [EXPR_XI] = "xi",
                                                 [EXPR_MEASURED] = "measured",
                                                 [EXPR_OUTWARD] = "outward"};
    if (atom->kind == EXPR_PI) return "3.14159265358979323846";
    if (arrays[atom->kind])
        return text_of(pool, "%s->%s[%d]", holder, arrays[atom->kind], atom->index);
    assert(atom->kind == EXPR_TIME || atom->kind == EXPR_CELL_SIZE);
    return text_of(pool, "%s->%s", holder, atom->kind == EXPR_TIME ? "t" : "cell_size");
}

void name_inputs(Program *program, const Problem *problem, const char *holder) {
    for (const Step *step = program->steps; step < program->steps + program->step_count; step++) {
        if (step->kind != STEP_INPUT) continue;
        Value *value = program_value(program, step->expr);
        value->name = program_name(program, input_name(&program->pool, problem, step->expr));
        if (!value->source) value->source = input_source(&program->pool, step->expr, holder);
    }
}

static bool is_uniform(const Printer *printer, Expr e) {
    return e->kind == EXPR_NUMBER || program_value(printer->program, e)->uniform;
}

static void put_number(const Printer *printer, const fmpq_t value, Position position) {
    const bool bare =
        position == ALONE || (fmpz_is_one(fmpq_denref(value)) && fmpq_sgn(value) >= 0);
    fprintf(printer->stream, bare ? "%s" : "(%s)", c_fraction(&printer->program->pool, value, ""));
}

static void put_expr(const Printer *printer, Expr e, Position position);

static void put_in_lanes(const Printer *printer, Expr e) {
    if (is_uniform(printer, e)) fputs("fg_all(", printer->stream);
    put_expr(printer, e, ALONE);
    if (is_uniform(printer, e)) fputc(')', printer->stream);
}

/* 2.0 * a, but a * (7.0 / 3.0). The weight carries the sign only in the first term. */
static void put_term(const Printer *printer, const fmpq *weight, Expr operand) {
    const bool whole = fmpz_is_one(fmpq_denref(weight));
    if (fmpq_is_pm1(weight)) {
        if (fmpq_sgn(weight) < 0) fputc('-', printer->stream);
    } else if (whole) {
        put_number(printer, weight, ALONE);
        fputs(" * ", printer->stream);
    }
    put_expr(printer, operand, AS_TERM);
    if (whole) return;
    fputs(" * ", printer->stream);
    put_number(printer, weight, AS_FACTOR);
}

static void put_sum(const Printer *printer, Expr e) {
    for (int i = 0; i < e->count + !fmpq_is_zero(&e->number); i++) {
        Expr weight = expr_number(e->algebra, i < e->count ? e->weights + i : &e->number);
        const bool negative = fmpq_sgn(&weight->number) < 0;
        if (i > 0) fputs(negative ? " - " : " + ", printer->stream);
        if (i > 0 && negative) weight = expr_neg(weight);
        if (i < e->count)
            put_term(printer, &weight->number, e->operands[i]);
        else
            put_number(printer, &weight->number, ALONE);
    }
}

static void put_power(const Printer *printer, Expr base, int power) {
    if (power > LONGEST_REPEATED_PRODUCT) {
        const bool uniform = is_uniform(printer, base);
        fputs(uniform ? "pow(" : "fg_pow(", printer->stream);
        put_expr(printer, base, ALONE);
        fprintf(printer->stream, uniform ? ", %d)" : ", fg_all(%d))", power);
        return;
    }
    for (int k = 0; k < power; k++) {
        if (k) fputs(" * ", printer->stream);
        put_expr(printer, base, AS_FACTOR);
    }
}

/* A divisor whose reciprocal has a name multiplies instead. */
static Expr factor_of(const Printer *printer, Expr e, int i, int *power) {
    const Expr operand = program_operand(e, i);
    const Value *value = program_value(printer->program, operand);
    const bool divides = operand != e->operands[i] && !value->name && value->expr == operand;
    *power = divides || operand == e->operands[i] ? e->powers[i] : -e->powers[i];
    return divides ? e->operands[i] : operand;
}

/* The power of a factor that is uniform, or not: above the line for a sign of 1, below it for -1.
 */
static int power_among(const Printer *printer, Expr e, int i, bool uniform, int sign) {
    int power;
    const Expr base = factor_of(printer, e, i, &power);
    return power * sign > 0 && is_uniform(printer, base) == uniform ? abs(power) : 0;
}

/* Uniform factors lead, divisors too, so that they cost one lane's work. */
static void put_product(const Printer *printer, Expr e) {
    bool begun = false;
    for (int uniform = 1; uniform >= 0; uniform--)
        for (int sign = 1; sign >= -1; sign -= 2) {
            int count = 0;
            for (int i = 0; i < e->count; i++) count += power_among(printer, e, i, uniform, sign);
            if (count == 0) continue;
            const bool bracketed = sign < 0 && count > 1;
            const char *joint = sign > 0 ? (begun ? " * " : "") : begun ? " / " : "1.0 / ";
            fprintf(printer->stream, "%s%s", joint, bracketed ? "(" : "");
            for (int i = 0, done = 0, power; i < e->count; i++) {
                if (!power_among(printer, e, i, uniform, sign)) continue;
                const Expr base = factor_of(printer, e, i, &power);
                if (done++) fputs(" * ", printer->stream);
                put_power(printer, base, abs(power));
            }
            if (bracketed) fputc(')', printer->stream);
            begun = true;
        }
}

static void put_call(const Printer *printer, Expr e) {
    const bool uniform = is_uniform(printer, e);
    const bool from_libm =
        uniform && (e->function <= FN_ABS || e->function == FN_POW || e->function == FN_ATAN2);
    fprintf(printer->stream, "%s%s(",
            !from_libm              ? "fg_"
            : e->function == FN_ABS ? "f"
                                    : "",
            function_name(e->function));
    const bool integral = e->function == FN_INTEGRAL;
    if (integral) fprintf(printer->stream, "&integrand_%d, ", e->index);
    for (int i = 0; i < e->count; i++) {
        if (i) fputs(", ", printer->stream);
        if (integral && i == 2) fprintf(printer->stream, "%d, (real[]){", e->count - 2);
        if (from_libm)
            put_expr(printer, e->operands[i], ALONE);
        else
            put_in_lanes(printer, e->operands[i]);
    }
    if (integral) fputs(e->count > 2 ? "}" : ", 0, NULL", printer->stream);
    if (is_lookup(e->function))
        fprintf(printer->stream, ", %d, table_%d", algebra_table(e->algebra, e->index).count,
                e->index);
    fputs(uniform && !from_libm ? ")[0]" : ")", printer->stream);
}

static void put_written_out(const Printer *printer, Expr e, Position position) {
    const bool bracketed = (e->kind == EXPR_SUM && position != ALONE) ||
                           (e->kind == EXPR_PRODUCT && position == AS_FACTOR);
    if (bracketed) fputc('(', printer->stream);
    (e->kind == EXPR_SUM ? put_sum : e->kind == EXPR_PRODUCT ? put_product : put_call)(printer, e);
    if (bracketed) fputc(')', printer->stream);
}

static void put_expr(const Printer *printer, Expr e, Position position) {
    const Value *value = e->kind == EXPR_NUMBER ? NULL : program_value(printer->program, e);
    if (!value)
        put_number(printer, &e->number, position);
    else if (value->name)
        fputs(value->name, printer->stream);
    else
        put_written_out(printer, value->expr, position);
}

static void put_tables(FILE *stream, FgPool *pool, const Program *program, Expr e, ExprMap *seen) {
    if (!(e->contains & HAS(EXPR_CALL)) || !(e = program_value(program, e)->expr)->count ||
        map_find(seen, e))
        return;
    map_put(seen, e, (Remembered){0});
    for (int i = 0; i < e->count; i++)
        put_tables(stream, pool, program, program_operand(e, i), seen);
    const bool integral = e->function == FN_INTEGRAL;
    if (!integral && !is_lookup(e->function)) return;
    const Expr key =
        expr_named(e->algebra, EXPR_SYMBOL, e->index, integral ? "integrand" : "table");
    if (map_find(seen, key)) return;
    map_put(seen, key, (Remembered){0});
    if (integral) {
        put_tape(stream, 4, pool, integrand_tape(e), text_of(pool, "integrand_%d", e->index));
        return;
    }
    const LookupTable table = algebra_table(e->algebra, e->index);
    fprintf(stream, "    static const double table_%d[][2] = {\n", e->index);
    for (const fmpq *row = table.rows; row < table.rows + 2 * table.count; row += 2)
        fprintf(stream, "        {%s, %s},\n", c_fraction(pool, row, ""),
                c_fraction(pool, row + 1, ""));
    fputs("    };\n", stream);
}

static void put_step(FILE *stream, int indent, Program *program, const Step *step) {
    FgBuffer text;
    const Printer printer = {buffer_open(&text), program};
    const bool shared = step->kind == STEP_LOCAL && step->expr->count &&
                        program_value(program, step->expr)->name == step->name;
    if (shared)
        put_written_out(&printer, step->expr, ALONE);
    else
        put_in_lanes(&printer, step->expr);
    const char *type = step->kind != STEP_LOCAL                     ? ""
                       : shared && is_uniform(&printer, step->expr) ? "const double "
                                                                    : "const real ";
    put_wrapped(stream, indent, "%s%s %s %s;", type, step->name,
                step->kind == STEP_SUM ? "+=" : "=", buffer_close(&text, &program->pool));
}

const char *attributes_for(const Program *program) {
    const long *operations = program->operations;
    const bool sprawls = program->choices > MOST_OPTIMISED_CHOICES ||
                         program->inputs > MOST_OPTIMISED_INPUTS ||
                         operations[PER_CELL] + operations[PER_POINT] + operations[AFTER_POINTS] >
                             MOST_OPTIMISED_OPERATIONS;
    return sprawls ? "FG_UNOPTIMISED " : "";
}

void put_statements(FILE *stream, int indent, Program *program, int stage) {
    const Step *end = program->steps + program->step_count;
    SCRATCH_MAP(seen);
    for (const Step *step = program->steps; stage <= PER_CELL && step < end; step++)
        put_tables(stream, &program->pool, program, step->expr, &seen);
    for (int inputs = 1; inputs >= 0; inputs--)
        for (const Step *step = program->steps; step < end; step++) {
            if ((step->kind == STEP_INPUT) != inputs || (stage >= 0 && (int)step->stage != stage))
                continue;
            const Value *value = inputs ? program_value(program, step->expr) : NULL;
            if (value)
                put_wrapped(stream, indent, "const %s %s = %s;", value->uniform ? "double" : "real",
                            value->name, value->source);
            else
                put_step(stream, indent, program, step);
        }
}
