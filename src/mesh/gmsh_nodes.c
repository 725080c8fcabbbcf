#include "mesh/gmsh_nodes.h"

#include "mesh/finish.h"

#include <inttypes.h>
#include <stdlib.h>

static bool make_room_for_nodes(FgGmshParser *parser, size_t more) {
    FgMesh *mesh = parser->mesh;
    const size_t needed = (size_t)mesh->node_count + more;
    if (parser->indexed) return fg_scan_fail(&parser->in, "nodes follow elements; %s", FG_RESAVE);
    if (parser->in.failed) return false;
    return fg_reserve_nodes(mesh, needed, true) || fg_scan_stop(&parser->in);
}

static void read_position(FgGmshParser *parser) {
    double *position = parser->mesh->coordinates + 3 * (size_t)parser->mesh->node_count++;
    for (int axis = 0; axis < 3; axis++) position[axis] = fg_scan_double(&parser->in);
}

void fg_gmsh_read_legacy_nodes(FgGmshParser *parser, bool parametric) {
    FgScanner *in = &parser->in;
    const size_t count = fg_scan_legacy_count(in, 4, "nodes");
    if (!make_room_for_nodes(parser, count)) return;
    for (size_t i = 0; i < count && !in->failed; i++) {
        parser->mesh->node_tags[parser->mesh->node_count] = fg_scan_size(in);
        read_position(parser);
        if (parametric) {
            const int dimension = fg_scan_int(in);
            fg_scan_int(in);
            fg_scan_skip_doubles(in, dimension == 1 || dimension == 2 ? dimension : 0);
        }
        fg_scan_record_end(in);
    }
}

void fg_gmsh_read_nodes(FgGmshParser *parser) {
    FgScanner *in = &parser->in;
    const FgTotals totals = fg_scan_totals(in, 4, "nodes");
    size_t found = 0;
    make_room_for_nodes(parser, totals.total);
    for (size_t block = 0; block < totals.blocks && !in->failed; block++) {
        const int dimension = fg_scan_int(in);
        fg_scan_int(in);
        const int parametric = fg_scan_int(in);
        const size_t count = fg_scan_count(in, 4, "nodes");
        if (dimension < 0 || dimension > 3 || parametric < 0 || parametric > 1)
            fg_scan_fail(in, "no block of nodes begins here: the counts disagree with the data");
        if (!make_room_for_nodes(parser, count)) return;
        for (size_t i = 0; i < count; i++)
            parser->mesh->node_tags[(size_t)parser->mesh->node_count + i] = fg_scan_size(in);
        for (size_t i = 0; i < count && !in->failed; i++) {
            read_position(parser);
            fg_scan_skip_doubles(in, parametric * dimension);
        }
        fg_scan_record_end(in);
        found += count;
    }
    fg_scan_check_total(in, totals, found, "nodes");
}

typedef struct {
    int64_t tag;
    double position[3];
} Node;

static int compare_nodes(const void *left, const void *right) {
    const Node *a = left, *b = right;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

static bool sort_nodes(FgGmshParser *parser) {
    FgMesh *mesh = parser->mesh;
    const size_t count = (size_t)mesh->node_count;
    size_t sorted = 1;
    while (sorted < count && mesh->node_tags[sorted - 1] < mesh->node_tags[sorted]) sorted++;
    if (sorted >= count) return true;
    Node *nodes = FG_NEW(parser->scratch, Node, count);
    if (!nodes) return false;
    for (size_t i = 0; i < count; i++) {
        nodes[i].tag = mesh->node_tags[i];
        memcpy(nodes[i].position, mesh->coordinates + 3 * i, sizeof nodes->position);
    }
    qsort(nodes, count, sizeof *nodes, compare_nodes);
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && nodes[i].tag == nodes[i - 1].tag)
            return fg_fail(mesh->pool.error, FG_BAD_INPUT, "%s: two nodes have the tag %" PRId64,
                           mesh->name, nodes[i].tag);
        mesh->node_tags[i] = nodes[i].tag;
        memcpy(mesh->coordinates + 3 * i, nodes[i].position, sizeof nodes->position);
    }
    fg_pool_release(parser->scratch, nodes);
    return true;
}

bool fg_gmsh_index_nodes(FgGmshParser *parser) {
    const FgMesh *mesh = parser->mesh;
    if (parser->indexed || mesh->node_count == 0) return true;
    parser->indexed = true;
    if (!sort_nodes(parser)) return fg_scan_stop(&parser->in);
    const int64_t first = mesh->node_tags[0], last = mesh->node_tags[mesh->node_count - 1];
    if (first < 0 || last > INT64_MAX / 2)
        return fg_scan_fail(&parser->in, "a node cannot have the tag %" PRId64,
                            first < 0 ? first : last);
    parser->first_tag = (uint64_t)first;
    if (last - first >= 16 * (int64_t)mesh->node_count) return true;
    parser->tag_span = (uint64_t)(last - first + 1);
    if (last - first + 1 == mesh->node_count) return true;
    parser->by_tag = FG_NEW(parser->scratch, int32_t, parser->tag_span);
    if (!parser->by_tag) return fg_scan_stop(&parser->in);
    for (int32_t node = 0; node < mesh->node_count; node++)
        parser->by_tag[mesh->node_tags[node] - first] = node + 1;
    return true;
}
