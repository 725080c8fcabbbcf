/* The contractions that follow a kernel's loop over the points, as calls of assembly/contraction.h
 * with each block's sizes. */
#include "emit/kernel_writer.h"
#include "emit/statements.h"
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

/* Sum factorisation. While `axis` is summed over, its streams are sums_N[stream][point along the
 * axis][points along the axes before it][pairs along those after it]. */

typedef struct {
    const char *text;
    long most;
} Size;

static Size size_of(KernelWriter *writer, int axes, long factor) {
    Size size = {text_of(writer->pool, "%ld", factor), factor};
    for (int k = 0; k < axes; k++) {
        size.most *= writer->kernel->per_axis;
        size.text = kernel_is_general(writer->kernel)
                        ? text_of(writer->pool, "%s * %s", size.text, writer->per_axis)
                        : text_of(writer->pool, "%ld", size.most);
    }
    return size;
}

static const char *line_basis(KernelWriter *writer, const Block *block, const Argument *argument,
                              int axis) {
    if (!argument->element) return "(FgArgument){NULL, 1, 1}";
    int highest = 0;
    for (const Term *term = block->terms.terms; term < block->terms.terms + block->terms.count;
         term++)
        highest = FLINT_MAX(highest, FLINT_MAX(jet_order(term->test), jet_order(term->trial)));
    return argument_text(writer, (FgBasis){field_index(writer, argument), axis, 0, highest + 1});
}

static void put_pairs(KernelWriter *writer, const Block *block, int axis) {
    const Streams *streams = &block->streams[axis + 1];
    const Size each = size_of(writer, 1, pair_count(block, axis));
    const char letter = "xyz"[axis];
    writer->work += streams->count * each.most;
    put_wrapped(writer->body, 8, "double (*pairs_%c)[%s] = fg_take(&work, %d * %s);", letter,
                each.text, streams->count, each.text);
    const char *test = line_basis(writer, block, &block->test, axis);
    const char *trial = line_basis(writer, block, &block->trial, axis);
    for (int s = 0; s < streams->count; s++)
        put_wrapped(writer->body, 8, "fg_multiply_pairs(%s, %s, %d, %s, %d, %s, pairs_%c[%d]);",
                    writer->per_axis, test, streams->items[s].test[axis], trial,
                    streams->items[s].trial[axis], c_bool(block->folded[axis]), letter, s);
}

/* The last axis is summed over for all its pairs at once; a term's G is read only once so. */
static void put_first_sums(KernelWriter *writer, const Block *block, int index, int axis) {
    const Streams *terms = &block->streams[axis + 1];
    const int pairs = pair_count(block, axis), streams = block->streams[axis].count;
    const Size rest = size_of(writer, axis, 1);
    writer->work += pairs * streams * rest.most;
    put_wrapped(writer->body, 8, "real (*by_%c)[%d][%s] = fg_take(&work, %d * %s);", "xyz"[axis],
                streams, rest.text, pairs * streams, rest.text);
    for (int t = 0; t < terms->count; t++) {
        bool add = false;
        for (int earlier = 0; earlier < t; earlier++)
            add |= terms->items[earlier].next == terms->items[t].next;
        put_wrapped(writer->body, 8,
                    "fg_contract(%s, %d, %s, pairs_%c[%d], G%d[%d], (FgStrided){by_%c[0][%d], %d * "
                    "%s, 1, %s});",
                    writer->per_axis, pairs, rest.text, "xyz"[axis], t, index,
                    coefficient_index(block, &block->terms.terms[t]), "xyz"[axis],
                    terms -> items[t].next, streams, rest.text, c_bool(add));
    }
}

static void put_later_sums(KernelWriter *writer, const Block *block, int axis, const char *in,
                           int done) {
    const Streams *streams = &block->streams[axis + 1];
    const int pairs = pair_count(block, axis);
    for (int first = 0, end = 0; first < streams->count; first = end) {
        while (end < streams->count && streams->items[end].next == streams->items[first].next)
            end++;
        put_wrapped(
            writer->body, 12,
            "fg_contract(%s, %d, %s, pairs_%c[%d], %s[%d], (FgStrided){by_%c[%d], 1, %d, false});",
            size_of(writer, 1, end - first).text, pairs, size_of(writer, axis, done).text,
            "xyz"[axis], first, in, first, "xyz"[axis], streams -> items[first].next, pairs);
    }
}

/* The element's dofs, by their line's functions along z, y and x. */
static void put_dofs(KernelWriter *writer, const char *name, const Argument *argument) {
    const Element *element = argument->element;
    int *dofs = NEW(writer->pool, int, argument->count);
    for (int dof = 0; element && dof < argument->count; dof++) {
        int place = 0;
        for (int axis = fg_shape(element->shape)->dimension - 1; axis >= 0; axis--)
            place = place * element->line->dof_count + element_line_dof(element, dof, axis);
        dofs[place] = dof;
    }
    FgBuffer list;
    buffer_open(&list);
    for (int i = 0; i < argument->count; i++) fprintf(list.stream, "%s%d", i ? ", " : "", dofs[i]);
    put_wrapped(writer->body, 8, "static const int %s[] = {%s};", name,
                buffer_close(&list, writer->pool));
}

static void put_by_axes(KernelWriter *writer, const Block *block, int index, const char *out) {
    const int dimension = fg_shape(writer->kernel->shape)->dimension, last = dimension - 1;
    FILE *body = writer->body;
    fputs("    {\n        real *const work_before = work;\n", body);
    put_dofs(writer, "test_dofs", &block->test);
    put_dofs(writer, "trial_dofs", &block->trial);
    put_wrapped(
        body, 8,
        "static const FgFactors by_axes = {%d, {%d, %d}, {test_dofs, trial_dofs}, {%s, %s, %s}};",
        dimension, block->test.element->line->dof_count,
        block->trial.element ? block->trial.element->line->dof_count : 1, c_bool(block->folded[0]),
        c_bool(block->folded[1]), c_bool(block->folded[2]));
    for (int axis = last; axis >= 0; axis--) put_pairs(writer, block, axis);
    put_first_sums(writer, block, index, last);
    for (int axis = last - 1, done = 1; axis >= 0; axis--) {
        const Size each = size_of(writer, axis, done *= pair_count(block, axis));
        writer->work += block->streams[axis].count * each.most;
        put_wrapped(body, 8, "real (*by_%c)[%s] = fg_take(&work, %d * %s);", "xyz"[axis], each.text,
                    block->streams[axis].count, each.text);
    }
    fprintf(body, "        for (int ip = 0; ip < %d; ip++) {\n", pair_count(block, last));
    for (int axis = last - 1, done = 1; axis >= 0; done *= pair_count(block, axis--))
        put_later_sums(
            writer, block, axis,
            text_of(writer->pool, axis + 1 == last ? "by_%c[ip]" : "by_%c", "xyz"[axis + 1]), done);
    put_wrapped(body, 12, "fg_place_pairs(&by_axes, ip, by_x, %s);", out);
    fputs("        }\n        work = work_before;\n    }\n", body);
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
