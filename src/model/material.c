#include "model/material.h"

#include "tape/operate.h"

/* Relative. Neighbours round the position of a point that they share differently. */
static const double ROUNDING = 1e-9;

typedef struct {
    int count, data_count;
    FgFunction *functions;
    real **jets; /* [count][jet_count] */
} Laws;

/* The map is the identity. The unknowns are small, positive and in no simple ratio, so that most
 * laws are defined for them and no terms cancel. */
static double fixed_jet(const FgJet *jet, int index) {
    const int order = jet->derivative[0] + jet->derivative[1] + jet->derivative[2];
    if (jet->rate == FG_CELL_MAP) return order == 1 && jet->derivative[jet->component] == 1;
    return 0.1 / sqrt(index + 2);
}

static void apply_laws(const void *closure, const FgPoint *at, real *out) {
    const Laws *laws = closure;
    FgPoint fixed = *at;
    fixed.cell_size = fg_all(1);
    for (int r = 0; r < 3; r++) fixed.xi[r] = fixed.outward[r] = 0.25;
    for (int i = 0; i < laws->data_count; i++) *out++ = at->data[i];
    for (int i = 0; i < laws->count; out += laws->functions[i++].output_count) {
        fixed.jets = laws->jets[i];
        fg_call(&laws->functions[i], &fixed, out);
    }
}

bool fg_material_function(FgPool *pool, const FgFunction *functions, int count, int data_count,
                          FgFunction *material) {
    const unsigned local = FG_USES_X | FG_USES_DATA;
    Laws *laws = FG_NEW(pool, Laws, 1);
    if (!laws) return false;
    *laws = (Laws){0, data_count, FG_NEW(pool, FgFunction, count), FG_NEW(pool, real *, count)};
    if (!laws->functions || !laws->jets) return false;
    *material = (FgFunction){apply_laws, laws, data_count, .uses = data_count ? FG_USES_DATA : 0};
    for (const FgFunction *function = functions; function < functions + count; function++) {
        if (!(function->uses & local)) continue;
        real *jets = laws->jets[laws->count] = FG_NEW(pool, real, function->jet_count);
        if (!jets) return false;
        for (int i = 0; i < function->jet_count; i++)
            jets[i] = fg_all(fixed_jet(&function->jets[i], i));
        laws->functions[laws->count++] = *function;
        material->output_count += function->output_count;
        material->uses |= function->uses & local;
    }
    return true;
}

typedef struct {
    const FgTape *tape;
    real *values;
} Player;

static real input_of(const FgOperation *input, const FgPoint *at) {
    switch (input->code) {
    case FG_OP_X: return at->x[input->index];
    case FG_OP_PARAMETER: return fg_all(at->parameters[input->index]);
    case FG_OP_TIME: return fg_all(at->t);
    case FG_OP_DATA: return at->data[input->index];
    default: return fg_all(0.25); /* the cell's shape is no part of its material */
    }
}

static void play(const void *closure, const FgPoint *at, real *out) {
    const Player *player = closure;
    const FgTape *tape = player->tape;
    for (int i = 0; i < tape->count; i++) {
        const FgOperation *own = &tape->operations[i];
        player->values[i] =
            fg_is_input(own) ? input_of(own, at) : fg_operate(tape, own, player->values);
    }
    for (int k = 0; k < tape->output_count; k++) out[k] = player->values[tape->outputs[k]];
}

bool fg_tape_function(FgPool *pool, const FgTape *tape, FgFunction *function) {
    Player *player = FG_NEW(pool, Player, 1);
    if (!player) return false;
    *player = (Player){tape, FG_NEW(pool, real, tape->count)};
    *function = (FgFunction){play, player, tape->output_count, .uses = FG_USES_X | FG_USES_DATA};
    return player->values != NULL;
}

void fg_copy_material(const FgReadings *readings, int outputs, int point, int lane,
                      double *material) {
    for (int i = point * outputs; i < (point + 1) * outputs; i++) {
        *material++ = readings->values[i][lane];
        *material++ = readings->slack[i][lane];
    }
}

bool fg_same_material(int outputs, const double *a, const double *b) {
    for (int i = 0; i < 2 * outputs; i += 2)
        if (fabs(a[i] - b[i]) > a[i + 1] + b[i + 1] + ROUNDING * fabs(a[i])) return false;
    return true;
}

typedef struct {
    FgPool *pool, *scratch;
    FgSplit *split;
    int outputs;
    int32_t first_added;
    int32_t *next;     /* [nodes]: its next copy, itself if it is the last, or -1 until it is met */
    double *materials; /* [nodes + 1][outputs][2]; the last is that of the cell at hand */
} Splitter;

static double *material_at(const Splitter *splitter, int32_t node) {
    return splitter->materials + 2 * (size_t)node * (size_t)splitter->outputs;
}

/* Changes `node` to the copy that has the material at hand. */
static bool choose_copy(Splitter *splitter, int32_t *node) {
    FgSplit *split = splitter->split;
    const int32_t original = *node, spare = split->numbering.node_count;
    const double *own = material_at(splitter, spare);
    if (splitter->next[original] < 0) {
        splitter->next[original] = original;
        memcpy(material_at(splitter, original), own, 2 * (size_t)splitter->outputs * sizeof *own);
        return true;
    }
    while (*node != spare &&
           !fg_same_material(splitter->outputs, material_at(splitter, *node), own)) {
        if (splitter->next[*node] == *node) splitter->next[*node] = spare;
        *node = splitter->next[*node];
    }
    if (*node != spare) return true;
    if (spare == INT32_MAX) return fg_too_many_unknowns(splitter->pool->error);
    if (!FG_RESERVE(splitter->scratch, splitter->next, spare + 1) ||
        !FG_RESERVE(splitter->scratch, splitter->materials,
                    2 * ((int64_t)spare + 2) * splitter->outputs) ||
        !FG_RESERVE(splitter->pool, split->originals, spare + 1 - splitter->first_added))
        return false;
    splitter->next[spare] = spare;
    split->originals[split->numbering.node_count++ - splitter->first_added] = original;
    return true;
}

static bool split_block(Splitter *splitter, FgInside *inside, const FgMesh *mesh,
                        const FgNumbering *numbering, int block) {
    const int dofs = numbering->elements[block]->dof_count;
    const int32_t count = mesh->blocks[block].count;
    int32_t *nodes = FG_NEW(splitter->pool, int32_t, (int64_t)count * dofs);
    splitter->split->numbering.nodes[block] = nodes;
    for (int32_t first = 0; nodes && first < count; first += FG_LANES) {
        const FgBatch batch = fg_batch(block, first, count);
        const FgReadings *readings = fg_read_inside(inside, &batch, -1);
        if (!readings) return false;
        for (int lane = 0; lane < batch.count; lane++)
            for (int p = 0; p < dofs; p++) {
                int32_t *node = &nodes[(int64_t)(first + lane) * dofs + p];
                *node = fg_node_of(numbering, block, first + lane, p);
                fg_copy_material(readings, splitter->outputs, p, lane,
                                 material_at(splitter, splitter->split->numbering.node_count));
                if (!choose_copy(splitter, node)) return false;
            }
    }
    return nodes != NULL;
}

bool fg_split_nodes(FgPool *pool, FgContext *context, const FgFunction *material,
                    const FgNumbering *numbering, FgSplit *split) {
    *split = (FgSplit){*numbering, NULL};
    if (material->output_count == 0) return true;
    FG_SCRATCH(scratch, pool->error);
    const int32_t count = numbering->node_count;
    Splitter splitter = {
        pool,
        &scratch,
        split,
        material->output_count,
        count,
        FG_NEW(&scratch, int32_t, count),
        FG_NEW(&scratch, double, 2 * ((int64_t)count + 1) * material->output_count)};
    FgRule rules[FG_MAX_BLOCKS];
    if (!splitter.next || !splitter.materials ||
        !fg_rules_at(&scratch, context->mesh, numbering, rules))
        return false;
    memset(splitter.next, -1, (size_t)count * sizeof *splitter.next);
    FgInside *inside = fg_inside_create(&scratch, context, material, rules);
    for (int b = 0; inside && b < context->mesh->block_count; b++)
        if (!split_block(&splitter, inside, context->mesh, numbering, b)) return false;
    return inside != NULL;
}
