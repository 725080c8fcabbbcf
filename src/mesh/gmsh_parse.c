#include "mesh/gmsh_parse.h"

#include "base/number.h"
#include "base/parallel.h"
#include "mesh/finish.h"
#include "mesh/formats.h"
#include "mesh/gmsh_nodes.h"

#include <inttypes.h>
#include <stdlib.h>

static const char *const PARTITIONED = "the mesh is partitioned; save it whole, without -part";

static const struct {
    FgShape shape;
    int order, nodes;
} types[FG_GMSH_TYPES] = {
    [1] = {FG_INTERVAL, 1, 2},     [2] = {FG_TRIANGLE, 1, 3},       [3] = {FG_QUADRILATERAL, 1, 4},
    [4] = {FG_TETRAHEDRON, 1, 4},  [5] = {FG_HEXAHEDRON, 1, 8},     [8] = {FG_INTERVAL, 2, 3},
    [9] = {FG_TRIANGLE, 2, 6},     [10] = {FG_QUADRILATERAL, 2, 9}, [11] = {FG_TETRAHEDRON, 2, 10},
    [12] = {FG_HEXAHEDRON, 2, 27}, [15] = {FG_VERTEX, 1, 1},        [16] = {FG_QUADRILATERAL, 2, 8},
    [17] = {FG_HEXAHEDRON, 2, 20}};

/* Adds an item to an array in the scratch pool. */
static bool append(FgGmshParser *parser, void *array, size_t *count, const void *item,
                   size_t size) {
    if (!fg_pool_reserve(parser->scratch, array, *count + 1, size))
        return fg_scan_stop(&parser->in);
    char *items;
    memcpy(&items, array, sizeof items);
    memcpy(items + (*count)++ * size, item, size);
    return true;
}

static void read_format(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    const FgWord word = fg_scan_word(in);
    double version = 0;
    fg_parse_number(word.text, &version);
    parser->content->legacy = version >= 2 && version < 3;
    if (!parser->content->legacy && version != 4.1 && in->at < in->end)
        fg_scan_fail(in, "this is Gmsh's format %.20s%s, and only 2.2 and 4.1 are read; %s",
                     word.text, strcmp(word.text, "4") == 0 ? ".0" : "", FG_RESAVE);
    const int kind = fg_scan_int(in), size = fg_scan_int(in);
    if (kind != 0 && (kind != 1 || (size != 8 && (size != 4 || parser->content->legacy))))
        fg_scan_fail(in, "file type %d with data size %d is not known; %s", kind, size, FG_RESAVE);
    in->size_bytes = kind == 0 ? 8 : parser->content->legacy ? 4 : size;
    if (kind != 1 || in->failed) return;
    const bool translated = in->at < in->end && *in->at == '\r';
    fg_scan_line(in);
    in->binary = in->binary_file = true;
    const int one = fg_scan_int(in);
    in->swapped = one == 1 << 24;
    if (translated || (one != 1 && !in->swapped))
        fg_scan_fail(in,
                     "this binary file is damaged, perhaps by a copy that changed its line ends");
}

static void read_names(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    FgGmshContent *content = parser->content;
    in->binary = false;
    for (size_t left = fg_scan_count(in, 3, "names"); left > 0 && !in->failed; left--) {
        FgGmshName entry = {.dimension = fg_scan_int(in)};
        entry.tag = abs(fg_scan_int(in));
        FgText raw = fg_scan_line(in), name;
        if (raw.size >= 2 && raw.bytes[0] == '"' && raw.bytes[raw.size - 1] == '"')
            raw = (FgText){raw.name, raw.bytes + 1, raw.size - 2};
        if (entry.dimension < 0 || entry.dimension > 3)
            fg_scan_fail(in, "a group cannot have the dimension %d", entry.dimension);
        if (in->failed) return;
        if (!fg_decode_text(&parser->mesh->pool, &raw, &name)) {
            if (in->error->status == FG_BAD_INPUT) fg_scan_fail(in, "a group's name is not text");
            fg_scan_stop(&parser->in);
            return;
        }
        entry.name = name.size ? name.bytes : NULL;
        append(parser, &content->names, &content->name_count, &entry, sizeof entry);
    }
}

static void read_entities(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    FgGmshContent *content = parser->content;
    size_t counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = fg_scan_count(in, 5, "entities");
    for (int dimension = 0; dimension < 4; dimension++)
        for (size_t i = 0; i < counts[dimension] && !in->failed; i++) {
            FgGmshEntity entity = {dimension, fg_scan_int(in), content->physical_count, 0};
            fg_scan_skip_doubles(in, dimension == 0 ? 3 : 6);
            entity.count = fg_scan_count(in, 1, "groups");
            for (size_t j = 0; j < entity.count && !in->failed; j++)
                append(parser, &content->physicals, &content->physical_count,
                       &(int){fg_scan_int(in)}, sizeof(int));
            for (size_t left = dimension ? fg_scan_count(in, 1, "borders") : 0; left > 0; left--)
                fg_scan_int(in);
            append(parser, &content->entities, &content->entity_count, &entity, sizeof entity);
        }
}

static inline int32_t node_with_tag(const FgGmshParser *parser, int64_t tag) {
    const uint64_t offset = (uint64_t)tag - parser->first_tag;
    if (offset >= parser->tag_span) return fg_find_node(parser->mesh, tag);
    return parser->by_tag ? parser->by_tag[offset] - 1 : (int32_t)offset;
}

static bool refuse_type(FgScanner *in, int type) {
    const bool prism = type == 6 || type == 13 || type == 18;
    if (prism || type == 7 || type == 14 || type == 19)
        return fg_scan_fail(in,
                            "the mesh has %s (element type %d); mesh it with tetrahedra alone "
                            "(no Recombine) or with hexahedra alone",
                            prism ? "prisms" : "pyramids", type);
    if (type >= FG_GMSH_TYPES && type <= 140)
        return fg_scan_fail(
            in,
            "element type %d is not read: its order is above 2, or it is a "
            "polygon; save with -order 1 or -order 2, which serve elements of any order",
            type);
    return fg_scan_fail(in, "there is no element type %d; do the counts disagree with the data?",
                        type);
}

/* Makes room for `count` more elements, and notes whose they are. */
static bool begin_run(FgGmshParser *parser, int type, int owner, size_t count) {
    if (parser->in.failed) return false;
    if (type < 0 || type >= FG_GMSH_TYPES || !types[type].nodes)
        return refuse_type(&parser->in, type);
    FgGmshContent *content = parser->content;
    FgBlock *block = &content->elements[type];
    block->shape = types[type].shape;
    block->order = types[type].order;
    block->nodes_per_cell = types[type].nodes;
    const size_t needed = (size_t)block->count + count;
    FgPool *pool = &parser->mesh->pool;
    if (!fg_check_mesh_size(parser->mesh, (double)needed, "cells") ||
        !FG_RESERVE(pool, block->tags, needed) ||
        !FG_RESERVE(pool, block->nodes, needed * (size_t)block->nodes_per_cell))
        return fg_scan_stop(&parser->in);
    FgGmshRun *last = content->run_count ? &content->runs[content->run_count - 1] : NULL;
    if (last && last->type == type && last->owner == owner) {
        last->count += (int32_t)count;
        return true;
    }
    const FgGmshRun run = {type, owner, block->count, (int32_t)count};
    return append(parser, &content->runs, &content->run_count, &run, sizeof run);
}

static inline void read_element(FgGmshParser *parser, FgBlock *block, int64_t tag) {
    const int width = block->nodes_per_cell;
    int32_t *nodes = block->nodes + (size_t)block->count * (size_t)width;
    block->tags[block->count++] = tag;
    for (int i = 0; i < width; i++) {
        const int64_t node = fg_scan_size(&parser->in);
        if ((nodes[i] = node_with_tag(parser, node)) < 0)
            fg_scan_fail(&parser->in,
                         "element %" PRId64 " names node %" PRId64 ", which $Nodes lacks", tag,
                         node);
    }
    if (!parser->in.binary) fg_scan_record_end(&parser->in);
}

/* The labels are the physical group, the entity, a count of partitions, and those. */
static void read_legacy_element(FgGmshParser *parser, int type, int64_t tag, int label_count) {
    FgScanner *in = &parser->in;
    int labels[4] = {0};
    for (int i = 0; i < label_count && !in->failed; i++) {
        const int label = fg_scan_int(in);
        if (i < 4) labels[i] = label;
    }
    if (labels[2] > 0 && labels[3] != 0) fg_scan_fail(in, "%s", PARTITIONED);
    if (begin_run(parser, type, labels[0], 1))
        read_element(parser, &parser->content->elements[type], tag);
}

static void read_legacy_elements(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    for (size_t left = fg_scan_legacy_count(in, 3, "elements"); left > 0 && !in->failed;) {
        const int64_t tag = in->binary ? 0 : fg_scan_size(in);
        const int type = fg_scan_int(in), count = in->binary ? fg_scan_int(in) : 1;
        const int label_count = fg_scan_int(in);
        if (count < 0 || (size_t)count > left || label_count < 0)
            fg_scan_fail(in, "no element begins here: the counts disagree with the data");
        for (int i = 0; i < count && !in->failed; i++, left--)
            read_legacy_element(parser, type, in->binary ? fg_scan_size(in) : tag, label_count);
    }
}

/* Most of a large file: binary rows of 8-byte tags. Stops before a row that needs a message. */
static size_t copy_elements(FgGmshParser *parser, FgBlock *block, size_t count) {
    FgScanner *in = &parser->in;
    const size_t width = (size_t)block->nodes_per_cell, row_bytes = 8 * (width + 1);
    if (!in->binary || in->swapped || in->size_bytes != 8 || parser->by_tag ||
        count > (size_t)(in->end - in->at) / row_bytes)
        return 0;
    const uint64_t first_tag = parser->first_tag, span = parser->tag_span;
    int32_t *const nodes = block->nodes + (size_t)block->count * width;
    int64_t *const tags = block->tags + block->count;
    const char *const rows = in->at;
    size_t copied = count;
    FG_OMP(parallel for reduction(min : copied) if (count > 100000))
    for (size_t row = 0; row < count; row++) {
        memcpy(tags + row, rows + row * row_bytes, 8);
        for (size_t i = 0; i < width; i++) {
            uint64_t tag;
            memcpy(&tag, rows + row * row_bytes + 8 * (i + 1), 8);
            nodes[row * width + i] = (int32_t)(tag - first_tag);
            if (tag - first_tag >= span && row < copied) copied = row;
        }
    }
    in->at += copied * row_bytes;
    block->count += (int32_t)copied;
    return copied;
}

static void read_elements(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    const FgTotals totals = fg_scan_totals(in, 2, "elements");
    size_t found = 0;
    for (size_t block = 0; block < totals.blocks && !in->failed; block++) {
        fg_scan_int(in); /* the dimension, which the type tells too */
        const int entity = fg_scan_int(in), type = fg_scan_int(in);
        const int width = type >= 0 && type < FG_GMSH_TYPES ? types[type].nodes : 0;
        const size_t count = fg_scan_count(in, 1 + width, "elements");
        if (count == 0 || !begin_run(parser, type, entity, count)) continue;
        FgBlock *elements = &parser->content->elements[type];
        for (size_t i = copy_elements(parser, elements, count); i < count && !in->failed; i++)
            read_element(parser, elements, fg_scan_size(in));
        found += count;
    }
    fg_scan_check_total(in, totals, found, "elements");
}

static void read_section(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    const char *name = in->section.text;
    const bool legacy = parser->content->legacy, parametric = !strcmp(name, "$ParametricNodes");
    in->binary = in->binary_file;
    if (in->binary_file) fg_scan_line(in);
    if (!strcmp(name, "$MeshFormat") && !in->size_bytes) {
        read_format(parser);
    } else if (!strcmp(name, "$PartitionedEntities")) {
        fg_scan_fail(in, "%s", PARTITIONED);
    } else if (!strcmp(name, "$PhysicalNames") && in->size_bytes) {
        read_names(parser);
    } else if (!strcmp(name, "$Entities") && in->size_bytes && !legacy) {
        read_entities(parser);
    } else if ((!strcmp(name, "$Nodes") || parametric) && in->size_bytes) {
        legacy ? fg_gmsh_read_legacy_nodes(parser, parametric) : fg_gmsh_read_nodes(parser);
    } else if (!strcmp(name, "$Elements") && in->size_bytes) {
        if (fg_gmsh_index_nodes(parser))
            legacy ? read_legacy_elements(parser) : read_elements(parser);
    } else if (!strcmp(name, "$NOD")) {
        fg_scan_fail(in, "this is Gmsh's format 1, and only 2.2 and 4.1 are read; %s", FG_RESAVE);
    } else {
        fg_scan_skip_section(in);
        return;
    }
    fg_scan_section_end(in);
}

/* Only a file that a text editor has recoded needs decoding; others are read where they lie. */
static bool is_recoded(const FgText *file) {
    if (file->size < 2) return false;
    const unsigned char *start = (const unsigned char *)file->bytes;
    const size_t sampled = file->size < 64 ? file->size : 64;
    return start[0] >= 0xEF || (start[0] == '$' && start[1] == 0) ||
           (start[0] == 0 && start[1] == '$') ||
           (memchr(start, '\r', sampled) && !memchr(start, '\n', sampled));
}

/* Of a file whose format line was not reached: an old or a cut one. A comment in a Nastran deck
 * begins with $ too. */
static bool is_gmsh(const FgScanner *in) {
    const char *section = in->section.text;
    return in->failed && section[0] && section[1] &&
           (!strcmp(section, "$NOD") || !strcmp(section, "$Comments") ||
            !strncmp(section, "$MeshFormat", strlen(section)));
}

bool fg_parse_gmsh(FgPool *scratch, const FgText *file, FgMesh *mesh, FgGmshContent *content) {
    *content = (FgGmshContent){0};
    FgText text = *file;
    if (is_recoded(file) && !fg_decode_text(scratch, file, &text))
        return scratch->error->status == FG_BAD_INPUT && fg_refuse_format(file, scratch->error);
    FgGmshParser parser = {
        .in = {text, text.bytes, text.bytes + text.size, .error = scratch->error},
        .scratch = scratch,
        .mesh = mesh,
        .content = content};
    FgScanner *in = &parser.in;
    while (!in->failed && *(in->section = fg_scan_word(in)).text) {
        if (in->section.text[0] == '$')
            read_section(&parser);
        else if (in->size_bytes)
            fg_scan_line(in); /* as Gmsh does, between sections */
        else
            break;
    }
    return (in->size_bytes > 0 || is_gmsh(in) || fg_refuse_format(&text, scratch->error)) &&
           !in->failed;
}
