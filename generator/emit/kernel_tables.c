/* A kernel's tables. They come from the runtime's own rules and tabulation, so a constant here is
 * to the bit what a general kernel is given. Equal tables are written once. */
#include "emit/kernel_writer.h"

#include "base/number.h"
#include "kernel/names.h"
#include "space/basis.h"

#include <string.h>

/* Numbers in one table. Beyond this, a compiler takes longer to read it than a solver to make it.
 */
enum { LARGEST_TABLE = 4000 };

static const char *emit_table(Emitter *emitter, const char *kind, const char *comment, int rows,
                              int columns, const double *values) {
    FgBuffer text, line;
    FILE *out = buffer_open(&text);
    fprintf(out, columns > 1 ? "[][%d] = {\n" : "[] = {\n", columns);
    for (int row = 0; row < (columns > 1 ? rows : 1); row++) {
        buffer_open(&line);
        for (int k = 0; k < (columns > 1 ? columns : rows); k++)
            fprintf(line.stream, "%s%s", k ? ", " : "", fg_format_number(*values++).text);
        put_wrapped(out, 4, columns > 1 ? "{%s}," : "%s", buffer_close(&line, emitter->pool));
    }
    const char *body = buffer_close(&text, emitter->pool);
    const char *name = text_of(emitter->pool, "%s_%d", kind, emitter->table_count);
    const char *earlier = written_as(emitter, text_of(emitter->pool, "%s %s", kind, body), name);
    if (earlier) return earlier;
    emitter->table_count++;
    fprintf(emitter->tables, "\n/* %s */\nstatic const double %s%s};\n", comment, name, body);
    return name;
}

/* A special kernel on the boundary has the tables of all facets, one after another. */
static int part_count(const Kernel *kernel) {
    return kernel->integrand->measure.domain == FG_OVER_CELLS
               ? 1
               : fg_shape(kernel->shape)->facet_count;
}

static FgRule rule_of(KernelWriter *writer, int part) {
    const Kernel *kernel = writer->kernel;
    return integrand_rule(writer->pool, kernel->integrand, kernel->shape, kernel->kind, part);
}

static bool is_constant(const Kernel *kernel, long numbers) {
    return !kernel_is_general(kernel) && numbers * part_count(kernel) <= LARGEST_TABLE;
}

static const char *on_part(KernelWriter *writer, const char *table, int rows) {
    if (part_count(writer->kernel) == 1) return table;
    return text_of(writer->pool, "(%s + %d * rule->part)", table, rows);
}

static const char *rule_comment(KernelWriter *writer, const char *what) {
    const Kernel *kernel = writer->kernel;
    return text_of(writer->pool, "%s; degree %d on %s %s.", what, kernel->degree,
                   part_count(kernel) > 1 ? "each facet of the" : "the",
                   fg_shape(kernel->shape)->name);
}

const char *weights_text(KernelWriter *writer) {
    const Kernel *kernel = writer->kernel;
    if (!is_constant(kernel, kernel->points)) return "rule->weights";
    return emit_table(writer->emitter, "weights", rule_comment(writer, "Weights"), kernel->points,
                      1, rule_of(writer, 0).weights);
}

const char *points_text(KernelWriter *writer) {
    const Kernel *kernel = writer->kernel;
    const int count = kernel->points;
    if (!is_constant(kernel, 3L * count)) return "rule->points";
    double *all = NEW(writer->pool, double, 3 * count * part_count(kernel));
    for (int part = 0; part < part_count(kernel); part++)
        memcpy(all + 3 * count * part, rule_of(writer, part).points,
               (size_t)count * sizeof(double[3]));
    return on_part(writer,
                   emit_table(writer->emitter, "points", rule_comment(writer, "Points"),
                              count * part_count(kernel), 3, all),
                   count);
}

const char *monomials_text(KernelWriter *writer, Polynomial monomials) {
    const FgRule rule = rule_of(writer, 0);
    double *values = NEW(writer->pool, double, rule.count *monomials.count), *value = values;
    const char *list = "Monomials at each point, with the powers";
    for (int k = 0; k < monomials.count; k++) {
        const uint8_t *powers = monomials.items[k].powers;
        list = text_of(writer->pool, "%s %d%d%d", list, powers[0], powers[1], powers[2]);
    }
    for (int q = 0; q < rule.count; q++)
        for (int k = 0; k < monomials.count; k++, value++) {
            *value = 1;
            for (int axis = 0; axis < 3; axis++)
                *value *= pow(rule.points[q][axis], monomials.items[k].powers[axis]);
        }
    return emit_table(writer->emitter, "monomials", list, rule.count, monomials.count, values);
}

static const char *constant_basis(KernelWriter *writer, FgBasis basis, const FgElement *element,
                                  int order, int rows, int count) {
    Kernel *kernel = writer->kernel;
    double *all = NEW(writer->pool, double, rows *count *part_count(kernel));
    for (int part = 0; part < part_count(kernel); part++) {
        const FgRule rule = rule_of(writer, part);
        memcpy(all + rows * count * part,
               needed(fg_tabulate_basis(writer->pool, basis, element, kernel->shape, order, &rule)),
               (size_t)(rows * count) * sizeof *all);
    }
    const char *what =
        text_of(writer->pool, "%s%s: for each point, slots %d to %d of its derivatives",
                element ? c_comment(writer->pool, element->name) : "The cell's map",
                basis.axis < 0 ? "" : " along an axis", basis.first, basis.end - 1);
    return on_part(writer,
                   emit_table(writer->emitter, "shapes", rule_comment(writer, what),
                              rows * part_count(kernel), count, all),
                   rows);
}

static const char *initialiser_of(KernelWriter *writer, FgBasis basis) {
    const Kernel *kernel = writer->kernel;
    const FgElement *element =
        basis.field < 0
            ? NULL
            : writer->emitter->contract->spaces->fields[basis.field].elements[kernel->shape];
    const int order = kernel->kind == FG_QUADRATIC_CELL ? 2 : 1, slots = basis.end - basis.first;
    const int count = !element         ? fg_lattice_size(kernel->shape, order)
                      : basis.axis < 0 ? element->dof_count
                                       : element->line->dof_count;
    const int rows = (basis.axis < 0 ? kernel->points : kernel->per_axis) * slots;
    if (is_constant(kernel, (long)rows * count))
        return text_of(writer->pool, "{%s, %d, %d}",
                       constant_basis(writer, basis, element, order, rows, count), slots, count);
    const int index = basis_index(writer->pool, &writer->bases, &writer->basis_count, basis);
    return text_of(writer->pool, "{rule->tables[%d], %d, %s}", index, slots,
                   element ? text_of(writer->pool, "%d", count) : "rule->node_count");
}

const char *argument_text(KernelWriter *writer, FgBasis basis) {
    Program *program = &writer->kernel->program;
    const Problem *problem = writer->emitter->problem;
    const Expr key = program_symbol(program, initialiser_of(writer, basis), PER_CELL);
    const Remembered *known = map_find(&writer->declared, key);
    if (known) return known->pointer;
    const FgJet jet = basis.field < 0
                          ? (FgJet){.rate = FG_CELL_MAP}
                          : (FgJet){.component = problem->fields[basis.field].first_component};
    const char *kind = basis.axis >= 0   ? "line"
                       : basis.end == 1  ? "values"
                       : basis.first > 0 ? "slopes"
                                         : "basis";
    const char *name = program_name(
        program, text_of(writer->pool, "%s_%s", known_name(writer->pool, problem, jet), kind));
    writer->arguments = text_of(writer->pool, "%s    const FgArgument %s = %s;\n",
                                writer->arguments, name, key->name);
    return map_put(&writer->declared, key, (Remembered){.pointer = (void *)name}).pointer;
}
