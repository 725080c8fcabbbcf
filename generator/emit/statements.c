#include "emit/statements.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_REPEATED_PRODUCT = 8, MOST_OPTIMISED_CHOICES = 100, MOST_OPTIMISED_INPUTS = 1000 };

typedef enum { ALONE, AS_TERM, AS_FACTOR } Position;

typedef struct {
    FILE *stream;
    Program *program;
} Printer;

/* Whether a parameter can keep its name in C: no keyword, macro, function or name of ours. Those of
 * ours that are not listed have an underscore, or are a letter that we use followed by digits. */
static bool is_free_name(const char *name) {
    static const char taken[] =
        " auto break case char const continue default do double else enum extern float for goto if"
        " inline int long register restrict return short signed sizeof static struct switch typedef"
        " union unsigned void volatile while asm typeof bool true false linux unix errno signgam"
        " sqrt sin cos tan asin acos atan sinh cosh tanh exp log erf floor fabs pow atan2 memcpy"
        " real at out cell tensor closure det pi x y z t h s f K e i "
        "terms starts ";
    const size_t length = strlen(name);
    if (length > 24 || !isalpha((unsigned char)name[0]) || strncmp(name, "Fg", 2) == 0)
        return false;
    bool has_lower_case = false;
    for (const char *c = name; *c; c++) {
        if ((unsigned char)*c > '~' || !isalnum((unsigned char)*c)) return false;
        has_lower_case |= islower((unsigned char)*c) != 0;
    }
    if (length > 2 && !has_lower_case) return false;
    if (length > 1 && strchr("swuJX", name[0]) && strspn(name + 1, "0123456789") == length - 1)
        return false;
    char word[32];
    snprintf(word, sizeof word, " %s ", name);
    return !strstr(taken, word);
}

static const char *jet_name(FgPool *pool, FgJet jet) {
    const char *name = text_of(pool, "u%d", jet.component), *joint = "_";
    const int counts[4] = {jet.derivative[0], jet.derivative[1], jet.derivative[2], jet.rate};
    for (int axis = 0; axis < 4; axis++)
        for (int k = 0; k < counts[axis]; k++, joint = "")
            name = text_of(pool, "%s%s%c", name, joint, "xyzt"[axis]);
    return name;
}

static const char *input_name(FgPool *pool, Expr atom) {
    switch (atom->kind) {
    case EXPR_PARAMETER:
        if (is_free_name(atom->name)) return atom->name;
        return text_of(pool, "p%d_%.24s", atom->index, c_letters(pool, atom->name));
    case EXPR_PI: return "pi";
    case EXPR_TIME: return "t";
    case EXPR_CELL_SIZE: return "cell_size";
    case EXPR_X: return text_of(pool, "%c", "xyz"[atom->index]);
    case EXPR_XI: return text_of(pool, "xi_%d", atom->index);
    case EXPR_NORMAL: return text_of(pool, "normal_%c", "xyz"[atom->index]);
    case EXPR_TANGENT: return text_of(pool, "tangent_%c", "xyz"[atom->index]);
    case EXPR_DATA: return text_of(pool, "data_%d", atom->index);
    case EXPR_MEASURED: return text_of(pool, "measured_%d", atom->index);
    case EXPR_UNKNOWN: return jet_name(pool, atom->jet);
    default: stop(FG_BAD_INPUT, NULL, "a test function or a measure stands where a value belongs");
    }
}

static const char *input_source(FgPool *pool, Expr atom, const Inputs *inputs) {
    static const char *const members[EXPR_SUM] = {[EXPR_PARAMETER] = "parameters",
                                                  [EXPR_DATA] = "data",
                                                  [EXPR_TANGENT] = "tangent",
                                                  [EXPR_NORMAL] = "normal",
                                                  [EXPR_X] = "x",
                                                  [EXPR_XI] = "xi",
                                                  [EXPR_UNKNOWN] = "jets",
                                                  [EXPR_MEASURED] = "measured"};
    if (atom->kind == EXPR_PI) return "3.14159265358979323846";
    if (!members[atom->kind]) return text_of(pool, "%s%s", inputs->source, input_name(pool, atom));
    int index = atom->index;
    while (atom->kind == EXPR_UNKNOWN && inputs->jets.items[index] != atom) index++;
    return text_of(pool, "%s%s[%d]", inputs->source, members[atom->kind], index);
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

/* The factors that are uniform, or the others: above the line for a sign of 1, else below it. */
static bool is_among(const Printer *printer, Expr e, int i, bool uniform, int sign) {
    return e->powers[i] * sign > 0 && is_uniform(printer, e->operands[i]) == uniform;
}

/* Uniform factors lead, divisors too, so that they cost one lane's work. */
static void put_product(const Printer *printer, Expr e) {
    bool begun = false;
    for (int uniform = 1; uniform >= 0; uniform--)
        for (int sign = 1; sign >= -1; sign -= 2) {
            int count = 0;
            for (int i = 0; i < e->count; i++)
                if (is_among(printer, e, i, uniform, sign)) count += abs(e->powers[i]);
            if (count == 0) continue;
            const bool bracketed = sign < 0 && count > 1;
            const char *joint = sign > 0 ? (begun ? " * " : "") : begun ? " / " : "1.0 / ";
            fprintf(printer->stream, "%s%s", joint, bracketed ? "(" : "");
            for (int i = 0, done = 0; i < e->count; i++) {
                if (!is_among(printer, e, i, uniform, sign)) continue;
                if (done++) fputs(" * ", printer->stream);
                put_power(printer, e->operands[i], abs(e->powers[i]));
            }
            if (bracketed) fputc(')', printer->stream);
            begun = true;
        }
}

static bool is_lookup(Expr e) {
    return e->kind == EXPR_CALL && (e->function == FN_LOOKUP || e->function == FN_LOOKUP_SLOPE);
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
    for (int i = 0; i < e->count; i++) {
        if (i) fputs(", ", printer->stream);
        if (from_libm)
            put_expr(printer, e->operands[i], ALONE);
        else
            put_in_lanes(printer, e->operands[i]);
    }
    if (is_lookup(e))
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
    for (int i = 0; i < e->count; i++) put_tables(stream, pool, program, e->operands[i], seen);
    if (!is_lookup(e)) return;
    const Expr key = expr_named(e->algebra, EXPR_SYMBOL, e->index, "table");
    if (map_find(seen, key)) return;
    map_put(seen, key, (Remembered){0});
    const LookupTable table = algebra_table(e->algebra, e->index);
    fprintf(stream, "    static const double table_%d[][2] = {\n", e->index);
    for (const fmpq *row = table.rows; row < table.rows + 2 * table.count; row += 2)
        fprintf(stream, "        {%s, %s},\n", c_fraction(pool, row, ""),
                c_fraction(pool, row + 1, ""));
    fputs("    };\n", stream);
}

static void put_step(FILE *stream, Program *program, const Step *step) {
    FgBuffer text;
    const Printer printer = {buffer_open(&text), program};
    const bool shared = step->kind == STEP_LOCAL && step->expr->count &&
                        program_value(program, step->expr)->name == step->name;
    if (shared)
        put_written_out(&printer, step->expr, ALONE);
    else
        put_in_lanes(&printer, step->expr);
    const char *type = step->kind == STEP_OUTPUT                    ? ""
                       : shared && is_uniform(&printer, step->expr) ? "const double "
                                                                    : "const real ";
    put_wrapped(stream, 4, "%s%s = %s;", type, step->name, buffer_close(&text, &program->pool));
}

const char *attributes_for(const Program *program) {
    const bool sprawls =
        program->choices > MOST_OPTIMISED_CHOICES || program->inputs > MOST_OPTIMISED_INPUTS;
    return sprawls ? "FG_UNOPTIMISED " : "";
}

bool put_statements(FILE *stream, Program *program, Inputs inputs) {
    const Step *end = program->steps + program->step_count;
    ExprMap seen = {0};
    bool reads = false;
    for (const Step *step = program->steps; step < end; step++)
        put_tables(stream, &program->pool, program, step->expr, &seen);
    map_free(&seen);
    for (const Step *step = program->steps; step < end; step++) {
        if (step->kind != STEP_INPUT) continue;
        Value *value = program_value(program, step->expr);
        value->name = input_name(&program->pool, step->expr);
        fprintf(stream, "    const %s %s = %s;\n", value->uniform ? "double" : "real", value->name,
                input_source(&program->pool, step->expr, &inputs));
        reads |= step->expr->kind != EXPR_PI;
    }
    for (const Step *step = program->steps; step < end; step++)
        if (step->kind != STEP_INPUT) put_step(stream, program, step);
    return reads;
}
