/* fg_lump of tensors.h. */
#include "assembly/tensors.h"

/* Entry (i, j) is entries[i * down + j * across]. Slopes take no part in the total, which is the
 * mass that a constant sees. */
static void lump_pair(const FgElement *element, real *entries, int64_t down, int64_t across) {
    const int count = element->dof_count;
    real total = fg_all(0), trace = total;
    FgMask by_rows = element->slopes ? (FgMask){0} : ~(FgMask){0};
    for (int i = 0; i < count; i++) {
        if (element->dofs[i].derivative) continue;
        real sum = fg_all(0);
        for (int j = 0; j < count; j++)
            if (!element->dofs[j].derivative) sum += entries[i * down + j * across];
        const real diagonal = entries[i * (down + across)];
        by_rows &= (FgMask)(sum * fg_sign(diagonal) >= FG_LEAST_ROW_SUM * fg_abs(diagonal));
        total += sum;
        trace += diagonal;
    }
    const real scale = fg_when(trace, total / trace);
    for (int i = 0; i < count; i++) {
        const real scaled = scale * entries[i * (down + across)];
        real sum = fg_all(0);
        for (int j = 0; j < count; j++) {
            sum += entries[i * down + j * across];
            entries[i * down + j * across] = fg_all(0);
        }
        entries[i * (down + across)] = fg_choose(by_rows, sum, scaled);
    }
}

void fg_lump(const FgSpace *space, int block, real *matrix) {
    const int64_t n = space->local_count[block];
    const FgFieldSpace *end = space->fields + space->field_count;
    for (const FgFieldSpace *test = space->fields; test < end; test++)
        for (const FgFieldSpace *trial = space->fields; trial < end; trial++) {
            const FgElement *element = test->numbering.elements[block];
            if (element != trial->numbering.elements[block]) continue;
            for (int a = 0; a < test->components; a++)
                for (int b = 0; b < trial->components; b++)
                    lump_pair(element,
                              matrix + (test->first_local[block] + a) * n +
                                  trial->first_local[block] + b,
                              test->components * n, trial->components);
        }
}
