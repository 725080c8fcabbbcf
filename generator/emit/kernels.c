/* A kernel's function: what is the same at all points, the loop over the points, the exact part,
 * and the blocks. A kernel with no points is just its exact part. */
#include "emit/kernel_writer.h"

#include "emit/statements.h"
#include "form/pointwise.h"
#include "kernel/entries.h"
#include "kernel/names.h"
#include "space/basis.h"

#include <string.h>

/* A spec with more general kernels than the first has hundreds of loads or reports. A kernel with
 * more blocks than the second couples a dozen components, and takes an optimiser many seconds. Both
 * spend their time in the contractions, which are compiled apart. */
enum { MOST_OPTIMISED_KERNELS = 100, MOST_OPTIMISED_BLOCKS = 100 };

void put_array(KernelWriter *writer, const char *declarator, const char *count, long most) {
    put_wrapped(writer->body, 4, "real %s = fg_take(&work, %s);", declarator, count);
    writer->work += most;
}

/* Inputs */

/* The field that an input is interpolated from, with -1 for the map; or -2. */
static int source_field(const Problem *problem, const Step *step) {
    const ExprKind kind = step->expr->kind;
    if (step->kind != STEP_INPUT || (kind != EXPR_X && kind != EXPR_MAP && kind != EXPR_UNKNOWN))
        return -2;
    return kind == EXPR_UNKNOWN
               ? (int)(field_of(problem, step->expr->jet.component) - problem->fields)
               : -1;
}

/* Takes one field of one known function, or the map, to all points, in the slots that are read. */
static void put_interpolation(KernelWriter *writer, const Step *first) {
    const Problem *problem = writer->emitter->problem;
    Program *program = &writer->kernel->program;
    const Step *end = program->steps + program->step_count;
    const int index = source_field(problem, first), rate = sampled_jet(first->expr).rate;
    const Field *field = index < 0 ? &(Field){.components = 3} : &problem->fields[index];
    const char *name =
        program_name(program, text_of(writer->pool, "%s_at",
                                      known_name(writer->pool, problem, sampled_jet(first->expr))));
    FgBasis basis = {index, -1, INT32_MAX, 0};
    for (int pass = 0; pass < 2; pass++)
        for (const Step *step = first; step < end; step++) {
            if (source_field(problem, step) != index || sampled_jet(step->expr).rate != rate)
                continue;
            const FgJet jet = sampled_jet(step->expr);
            const int slot = fg_slot_of(problem->dimension, jet.derivative);
            basis.first = FLINT_MIN(basis.first, slot);
            basis.end = FLINT_MAX(basis.end, slot + 1);
            const char *origin = step->expr->kind == EXPR_X
                                     ? text_of(writer->pool, "cell->origin[%d] + ", jet.component)
                                     : "";
            program_value(program, step->expr)->source =
                text_of(writer->pool, "%s%s[iq][%d][%d]", origin, name, slot - basis.first,
                        jet.component - field->first_component);
        }
    const int slots = basis.end - basis.first, each = slots * field->components;
    put_array(writer, text_of(writer->pool, "(*%s)[%d][%d]", name, slots, field->components),
              text_of(writer->pool, "%s * %d", writer->points, each),
              (long)writer->kernel->points * each);
    const char *dofs =
        index < 0 ? "cell->nodes"
                  : text_of(writer->pool, "cell->known[%d] + %d", rate,
                            local_index(problem, writer->kernel->shape, field->first_component, 0));
    put_wrapped(writer->body, 4, "fg_interpolate(%s, %s, %d, %s, %s);", writer->points,
                argument_text(writer, basis), field->components, dofs, name);
}

static void find_inputs(KernelWriter *writer) {
    Program *program = &writer->kernel->program;
    for (const Step *step = program->steps; step < program->steps + program->step_count; step++) {
        if (step->kind != STEP_INPUT) continue;
        Value *value = program_value(program, step->expr);
        const int index = step->expr->index;
        switch (step->expr->kind) {
        case EXPR_WEIGHT:
            value->source = text_of(writer->pool, "%s[iq]", weights_text(writer));
            break;
        case EXPR_XI:
            value->source = text_of(writer->pool, "%s[iq][%d]", points_text(writer), index);
            break;
        case EXPR_OUTWARD: value->source = text_of(writer->pool, "rule->outward[%d]", index); break;
        case EXPR_AXIS:
            value->source = text_of(writer->pool, "rule->axes[%d][%d]", index / 3, index % 3);
            break;
        default:
            if (!value->source && source_field(writer->emitter->problem, step) >= -1)
                put_interpolation(writer, step);
        }
    }
    name_inputs(program, writer->emitter->problem, "cell");
}

/* The body */

static void put_table_loop(KernelWriter *writer, int count) {
    const ExactPart *exact = &writer->kernel->exact;
    FILE *out = writer->body;
    SCRATCH_MAP(places);
    for (int k = 0; k < exact->symbols.count; k++)
        map_put(&places, exact->symbols.items[k], (Remembered){.integer = k});
    FgBuffer terms, starts;
    buffer_open(&terms);
    fputs("0,", buffer_open(&starts));
    for (int e = 0, total = 0; e < count; e++) {
        const Combination entry = combination_of(exact->entries + e);
        for (int i = 0; i < entry.count; i++)
            fprintf(terms.stream, "%s{%d, %s},", total++ ? " " : "",
                    map_find(&places, entry.factors[i])->integer,
                    c_fraction(writer->pool, entry.weights + i, ""));
        fprintf(starts.stream, " %d,", total);
    }
    fputs("    /* Entry e is the sum of terms[starts[e]] up to terms[starts[e + 1]]. */\n"
          "    static const struct { int factor; double weight; } terms[] = {\n",
          out);
    put_wrapped(out, 8, "%s", buffer_close(&terms, writer->pool));
    fputs("    };\n    static const int starts[] = {\n", out);
    put_wrapped(out, 8, "%s", buffer_close(&starts, writer->pool));
    fprintf(out,
            "    };\n"
            "    for (int e = 0; e < %d; e++) {\n"
            "        real entry_sum = fg_all(0);\n"
            "        for (int i = starts[e]; i < starts[e + 1]; i++)\n"
            "            entry_sum += factor_of[terms[i].factor] * terms[i].weight;\n"
            "        tensor[e] = entry_sum;\n"
            "    }\n",
            count);
}

static void put_points(KernelWriter *writer, int entries) {
    Kernel *kernel = writer->kernel;
    FILE *out = writer->body;
    put_statements(out, 4, &kernel->program, PER_CELL);
    const bool listed = !kernel->exact.present && lists_terms(kernel->integrand, kernel->shape);
    for (int b = 0; b < kernel->block_count; b++) {
        if (listed) list_block_terms(writer, b);
        put_block_array(writer, b);
    }
    for (int k = 0; k < kernel->means.count; k++)
        fprintf(out, "    real %s = fg_all(0);\n", kernel->means.items[k]->name);
    if (!kernel->exact.present && !kernel->covered)
        fprintf(out, "    for (int e = 0; %se < %d; e++) tensor[e] = fg_all(0);\n",
                listed ? "tensor && " : "", entries);
    fprintf(out, "    for (int iq = 0; iq < %s; iq++) {\n", writer->points);
    put_statements(out, 8, &kernel->program, PER_POINT);
    fputs("    }\n", out);
    if (listed) fputs("    if (!tensor) return; /* only G is wanted */\n", out);
}

static void put_body(KernelWriter *writer) {
    Kernel *kernel = writer->kernel;
    const int entries = entry_count(kernel);
    find_inputs(writer);
    if (kernel->exact.looped)
        put_array(writer, "*factor_of", text_of(writer->pool, "%d", kernel->exact.symbols.count),
                  kernel->exact.symbols.count);
    if (kernel->points) put_points(writer, entries);
    put_statements(writer->body, 4, &kernel->program, kernel->points ? AFTER_POINTS : ALL_STAGES);
    if (kernel->exact.looped) put_table_loop(writer, entries);
    for (int b = 0; b < kernel->block_count; b++) put_block(writer, b);
    if (kernel->scaled)
        fprintf(writer->body, "    fg_scale_tensor(%d, %d, cell->scales, tensor);\n", kernel->rank,
                kernel->size);
}

/* Only what the statements use is declared. */
static const char *with_declarations(KernelWriter *writer, const char *statements) {
    const Kernel *kernel = writer->kernel;
    const bool entries = (kernel->exact.present && !kernel->exact.looped) || kernel->block_count;
    const bool rule = strstr(statements, "rule->"), work = writer->most_work > 0;
    return text_of(
        writer->pool, "(const FgCell *cell, real *tensor) {\n%s%s%s%s%s}\n",
        !entries            ? ""
        : kernel->rank == 1 ? "    real *f = tensor;\n"
                            : text_of(writer->pool, "    real (*K)[%d] = (real (*)[%d])tensor;\n",
                                      kernel->size, kernel->size),
        rule ? "    const FgTabulation *rule = cell->rule;\n" : "",
        work ? "    real *work = cell->work;\n" : "",
        rule || work || strstr(statements, "cell->") ? "" : "    (void)cell;\n", statements);
}

static const char *name_of(const Emitter *emitter, const Kernel *kernel) {
    static const char *const kinds[] = {"_box", "", "_multilinear", "_quadratic", "_general"};
    return text_of(emitter->pool, "%s_%s_%s%s", emitter->prefix, kernel->integrand->name,
                   fg_shape(kernel->shape)->name, kinds[kernel->kind]);
}

static const char *bases_text(const KernelWriter *writer) {
    const char *list = "";
    for (const FgBasis *basis = writer->bases; basis < writer->bases + writer->basis_count; basis++)
        list =
            text_joined(writer->pool, list, ", ",
                        c_integers(writer->pool, 4,
                                   (int[]){basis->field, basis->axis, basis->first, basis->end}));
    return *list ? text_of(writer->pool, "(const FgBasis[]){%s}", list) : "NULL";
}

const char *emit_kernel(Emitter *emitter, Kernel *kernel) {
    FgPool *pool = &kernel->program.pool;
    const bool general = kernel_is_general(kernel);
    FgBuffer body, helpers, declarations;
    KernelWriter writer = {emitter,
                           kernel,
                           pool,
                           buffer_open(&body),
                           buffer_open(&helpers),
                           buffer_open(&declarations),
                           general ? "rule->count" : text_of(pool, "%d", kernel->points),
                           .per_axis =
                               general ? "rule->per_axis" : text_of(pool, "%d", kernel->per_axis)};
    writer.arguments = writer.terms = "";
    put_body(&writer);
    if (writer.work > writer.most_work) writer.most_work = writer.work;
    const char *text = with_declarations(
        &writer, text_of(pool, "%s%s", writer.arguments, buffer_close(&body, pool)));
    const char *before = buffer_close(&declarations, pool), *behind = buffer_close(&helpers, pool);
    const char *name = name_of(emitter, kernel), *earlier = written_as(emitter, text, name);
    if (!earlier) {
        const Integrand *integrand = kernel->integrand;
        const bool aside =
            general && !(integrand->specialised && integrand->measure.domain == FG_AT_POINTS);
        FILE *out = aside ? emitter->general : emitter->kernels;
        fprintf(out, "%s%s", before, *before ? "\n" : "");
        put_kernel_comment(out, pool, kernel, emitter->contract->steps->nonlinear);
        const bool crowded = (aside && ++emitter->general_count > MOST_OPTIMISED_KERNELS) ||
                             kernel->block_count > MOST_OPTIMISED_BLOCKS;
        fprintf(out, "%svoid %s%s%s",
                crowded ? "FG_UNOPTIMISED " : attributes_for(&kernel->program), name, text, behind);
        put_wrapped(emitter->description, 0, "void %s(const FgCell *cell, real *tensor);", name);
    }
    const char *terms = writer.term_count
                            ? text_of(pool, "(const FgPointTerm[]){\n        %s}", writer.terms)
                            : "NULL";
    const char *members = text_of(emitter->pool, "{%s, %ld, %d, %s, NULL, %d, %s}",
                                  earlier ? earlier : name, writer.most_work, writer.basis_count,
                                  bases_text(&writer), writer.term_count, terms);
    map_free(&writer.declared);
    kernel_free(kernel);
    return members;
}
