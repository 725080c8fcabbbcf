/* The contractions that follow a kernel's loop over the points, as calls of assembly/contraction.h
 * with each block's sizes. */
#include "emit/kernel_writer.h"
#include "emit/statements.h"
#include "form/pointwise.h"
#include "kernel/names.h"

static int field_index(const KernelWriter *writer, const Argument *argument) {
    const Problem *problem = writer->emitter->problem;
    return (int)(field_of(problem, argument->component) - problem->fields);
}

static const char *whole_basis(KernelWriter *writer, const Argument *argument) {
    return argument_text(
        writer, (FgBasis){field_index(writer, argument), -1, argument->first, argument->end});
}

/* Where rows meet columns in the tensor. */
static const char *strided(KernelWriter *writer, const Argument *rows, const Argument *columns) {
    const Kernel *kernel = writer->kernel;
    const char *add = c_bool(!kernel->covered);
    if (kernel->rank == 1)
        return text_of(writer->pool, "(FgStrided){&f[%d], %d, 0, %s}", rows->local, rows->stride,
                       add);
    return text_of(writer->pool, "(FgStrided){&K[%d][%d], %d, %d, %s}", rows->local, columns->local,
                   rows->stride * kernel->size, columns->stride, add);
}

void put_block_array(KernelWriter *writer, int index) {
    const Block *block = &writer->kernel->blocks[index];
    const int count = block->coefficients.count;
    const char *width =
        block->method == BY_AXES ? writer->points : text_of(writer->pool, "%d", count);
    put_array(writer, text_of(writer->pool, "(*G%d)[%s]", index, width),
              text_of(writer->pool, "%s * %d", writer->points, count),
              (long)writer->kernel->points * count);
}

static void list_term(KernelWriter *writer, FgPointTerm term) {
    const int members[] = {term.test,  term.test_slot, term.trial, term.trial_slot,
                           term.array, term.offset,    term.stride};
    writer->terms =
        text_joined(writer->pool, writer->terms, writer->term_count++ % 3 ? ", " : ",\n        ",
                    c_integers(writer->pool, 7, members));
}

/* Each earlier array has a whole number of reals for each point. */
void list_block_terms(KernelWriter *writer, int index) {
    Block *block = &writer->kernel->blocks[index];
    const int dimension = writer->emitter->problem->dimension;
    const int array = (int)(writer->work / writer->kernel->points);
    const bool by_axes = block->method == BY_AXES;
    for (int t = 0; t < block->terms.count; t++) {
        const Term *term = &block->terms.terms[t];
        const int g = exprs_index(writer->pool, &block->coefficients, term->coefficient);
        const Term both[] = {*term, {term->trial, term->test, term->coefficient}};
        for (int side = 0; side <= block->mirrored; side++)
            list_term(writer, point_term(dimension, &both[side], by_axes ? array + g : array,
                                         by_axes ? 0 : g, by_axes ? 1 : block->coefficients.count));
    }
}

static void put_by_tables(KernelWriter *writer, const Block *block, int index, const char *out) {
    const char *test = whole_basis(writer, &block->test);
    const int slots = block->test.end - block->test.first;
    if (writer->kernel->rank == 1) {
        put_wrapped(writer->body, 4, "fg_contract_test(%s, %s, G%d, %s);", writer->points, test,
                    index, out);
        return;
    }
    writer->work += (long)writer->kernel->points * slots * FG_TILE_COLUMNS;
    put_wrapped(writer->body, 4, "fg_contract_both(%s, %s, G%d, %s, %s, work, %s);", writer->points,
                test, index, whole_basis(writer, &block->trial), c_bool(block->upper), out);
}

/* Blocks of one form often have the same unrolled part. */
static void put_by_moments(KernelWriter *writer, const Block *block, int index) {
    Emitter *emitter = writer->emitter;
    const int count = block->coefficients.count, size = writer->kernel->size;
    FgBuffer text;
    fprintf(buffer_open(&text),
            "(real (*M)[%d], real *block) {\n    real (*K)[%d] = (real (*)[%d])block;\n", count,
            size, size);
    put_statements(text.stream, 4, block->from_moments, ALL_STAGES);
    const char *body = buffer_close(&text, emitter->pool);
    const char *name = text_of(emitter->pool, "from_moments_%d", emitter->table_count);
    const char *earlier = written_as(emitter, body, name);
    if (!earlier) {
        emitter->table_count++;
        fprintf(writer->declarations, "\nstatic void %s(real (*M)[%d], real *block);", name, count);
        fprintf(writer->helpers,
                "\n/* A block%s from the moments M[monomial][coefficient], by the shape\n"
                " * functions' exact coefficients. */\nstatic void %s%s}\n",
                block->upper ? "'s upper triangle" : "", name, body);
    }
    const char *moments = text_of(writer->pool, "moments_%d", index);
    const int all = block->monomials.count * count;
    put_array(writer, text_of(writer->pool, "(*%s)[%d]", moments, count),
              text_of(writer->pool, "%d", all), all);
    put_wrapped(writer->body, 4,
                "fg_contract(%s, %d, %d, %s, G%d, (FgStrided){*%s, %d, 1, false});", writer->points,
                block->monomials.count, count, monomials_text(writer, block->monomials), index,
                moments, count);
    put_wrapped(writer->body, 4, "%s(%s, &K[%d][%d]);", earlier ? earlier : name, moments,
                block->test.local, block->trial.local);
}

/* The tables of an argument's line, along each axis. */
static const char *line_bases(KernelWriter *writer, const Block *block, const Argument *argument) {
    const char *list = "";
    int highest = 0;
    for (const Term *term = block->terms.terms; term < block->terms.terms + block->terms.count;
         term++)
        highest = FLINT_MAX(highest, FLINT_MAX(jet_order(term->test), jet_order(term->trial)));
    for (int axis = 0; axis < block->factors.dimension; axis++) {
        const FgBasis basis = {field_index(writer, argument), axis, 0, highest + 1};
        list = text_joined(writer->pool, list, ", ",
                           argument->element ? argument_text(writer, basis) : "{NULL, 1, 1}");
    }
    return text_of(writer->pool, "(FgArgument[]){%s}", list);
}

static void put_by_axes(KernelWriter *writer, const Block *block, int index, const char *out) {
    const FgFactors *factors = &block->factors;
    FgPool *pool = writer->pool;
    const char *streams = "";
    for (int side = 0; side < 2; side++)
        put_wrapped(
            writer->body, 4, "static const int %s_dofs_%d[] = %s;", side ? "trial" : "test", index,
            c_integers(pool, (side ? block->trial : block->test).count, factors->dofs[side]));
    for (int axis = 0; axis < factors->dimension; axis++) {
        const char *list = "";
        for (const FgStream *s = factors->streams[axis];
             s < factors->streams[axis] + factors->stream_counts[axis]; s++)
            list = text_joined(
                pool, list, ", ",
                c_integers(pool, 4, (int[]){s->test, s->trial, s->next, s->coefficient}));
        put_wrapped(writer->body, 4, "static const FgStream along_%c_%d[] = {%s};", "xyz"[axis],
                    index, list);
        streams =
            text_joined(pool, streams, ", ", text_of(pool, "along_%c_%d", "xyz"[axis], index));
    }
    put_wrapped(writer->body, 4,
                "static const FgFactors by_axes_%d = {%d, %s, {test_dofs_%d, trial_dofs_%d}, {%d, "
                "%d, %d}, %s, %s, {%s}};",
                index, factors->dimension, c_integers(pool, 2, factors->counts), index, index,
                factors->folded[0], factors->folded[1], factors->folded[2],
                c_integers(pool, 3, factors->pairs), c_integers(pool, 3, factors->stream_counts),
                streams);
    writer->work += fg_axes_work(factors, writer->kernel->per_axis);
    const char *tests = line_bases(writer, block, &block->test);
    put_wrapped(writer->body, 4, "fg_contract_axes(&by_axes_%d, %s, %s, G%d, %s, work, %s);", index,
                writer->per_axis, tests, index, line_bases(writer, block, &block->trial), out);
}

static void put_block_comment(KernelWriter *writer, const Block *block, int index) {
    static const char *const methods[] = {"and the shape functions", "an axis at a time",
                                          "by its moments"};
    const Problem *problem = writer->emitter->problem;
    const char *names[2];
    for (int side = 0; side < 2; side++)
        names[side] =
            jet_name(writer->pool, problem,
                     (FgJet){.component = (side ? block->trial : block->test).component}, false);
    fprintf(writer->body, "    /* The rows of %s", names[0]);
    if (block->trial.element) fprintf(writer->body, " and the columns of %s", names[1]);
    fprintf(writer->body, ", from G%d %s. */\n", index, methods[block->method]);
}

void put_block(KernelWriter *writer, int index) {
    const Block *block = &writer->kernel->blocks[index];
    const char *out = strided(writer, &block->test, &block->trial);
    const long before = writer->work;
    put_block_comment(writer, block, index);
    if (block->method == BY_TABLES) put_by_tables(writer, block, index, out);
    if (block->method == BY_AXES) put_by_axes(writer, block, index, out);
    if (block->method == BY_MOMENTS) put_by_moments(writer, block, index);
    if (writer->work > writer->most_work) writer->most_work = writer->work;
    if (block->method != BY_MOMENTS) writer->work = before; /* the next block has its room */
    if (block->mirrored || (block->upper && block->method != BY_AXES))
        put_wrapped(writer->body, 4, "fg_mirror(%d, %d, %s, %s);", block->test.count,
                    block->trial.count, out, strided(writer, &block->trial, &block->test));
}
