/* Solves the problem through the library, and prints the first nodes with their values.
 * `make example` builds it; `./example k 2` sets the parameter k first. */
#include "@PREFIX@.h"

#include <stdio.h>
#include <stdlib.h>

static int solve_and_print(@PREFIX@_solver *solver, int argc, char **argv) {
    int status = 0, count, dimension, components;
    for (int i = 1; status == 0 && i + 1 < argc; i += 2)
        status = @PREFIX@_set(solver, argv[i], atof(argv[i + 1]));
    if (status == 0) status = @PREFIX@_solve(solver);
    if (status != 0) return status;

    const double *nodes = @PREFIX@_nodes(solver, &count, &dimension);
    const double *values = @PREFIX@_values(solver, NULL, &components);
    if (!nodes || !values) return 1;
    printf("%d nodes\n", count);
    for (int node = 0; node < count && node < 10; node++) {
        for (int i = 0; i < dimension; i++) printf("%-12g", nodes[node * dimension + i]);
        for (int i = 0; i < components; i++) printf(" %.12g", values[node * components + i]);
        printf("\n");
    }
    return 0;
}

int main(int argc, char **argv) {
    @PREFIX@_solver *solver = @PREFIX@_create();
    if (!solver) return 1;
    const int status = solve_and_print(solver, argc, argv);
    if (status != 0) fprintf(stderr, "%s\n", @PREFIX@_message(solver));
    @PREFIX@_destroy(solver);
    return status;
}
