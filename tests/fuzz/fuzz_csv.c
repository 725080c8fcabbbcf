/* A file is refused by name, or gives a table of finite numbers and other cells, and a network. */
#include "base/csv.h"
#include "fuzz.h"
#include "mesh/source.h"

#include <math.h>

static void use_table(const FgCsv *table, FgError *error) {
    require(table->rows > 0 && table->columns > 0);
    for (int32_t row = 0; row < table->rows; row++)
        for (int column = 0; column < table->columns; column++) {
            double value;
            if (fg_csv_number(table, row, column, &value, error))
                require(isfinite(value) && fg_csv_looks_numeric(fg_csv_cell(table, row, column)));
            else
                require_refusal(error, "k.csv");
        }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const FgText file = {"k.csv", (const char *)bytes, size};
    FgError error = {0};
    FgPool pool = fg_pool(&error);
    FgCsv table;
    if (fg_csv_parse(&pool, &file, &table)) {
        use_table(&table, &error);
        FgMesh mesh;
        if (!fg_mesh_create(&mesh, &(FgMeshSource){.kind = FG_MESH_NETWORK_CSV, .file = file},
                            &error))
            require_refusal(&error, "k.csv");
        fg_mesh_free(&mesh);
    } else {
        require_refusal(&error, "k.csv");
    }
    fg_pool_free(&pool);
    return 0;
}
