/* The 1D benchmarks written the usual way: typed-in tables and LAPACK.
 *   cc -O3 -march=native lapack_peer.c -o lapack_peer -lopenblas -lm
 *   lapack_peer rod CELLS     -u'' = 1, u(0) = 0, P2; prints u(1), which is 1/2
 *   lapack_peer advection     problems/advection.lua; prints u(0.12)
 */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void dpbsv_(const char *, const int *, const int *, const int *, double *, const int *, double *,
            const int *, int *, size_t);
void dgttrf_(const int *, double *, double *, double *, double *, int *, int *);
void dgttrs_(const char *, const int *, const int *, const double *, const double *, const double *,
             const double *, const int *, double *, const int *, int *, size_t);

static const int ONE = 1;

static double rod(int cells) {
    static const double K[3][3] = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}}, F[3] = {1, 4, 1};
    const int half_band = 2, rows = 3, n = 2 * cells; /* node 0 is fixed and left out */
    const double h = 1.0 / cells;
    double *band = calloc((size_t)rows * (size_t)n, sizeof *band),
           *u = calloc((size_t)n, sizeof *u);
    if (!band || !u) exit(1);
    for (int cell = 0; cell < cells; cell++)
        for (int j = cell == 0; j < 3; j++) {
            size_t column = 2 * (size_t)cell + (size_t)j - 1;
            u[column] += F[j] * h / 6;
            for (int i = j; i < 3; i++)
                band[(size_t)rows * column + (size_t)(i - j)] += K[i][j] / (3 * h);
        }
    int info;
    dpbsv_("L", &n, &half_band, &ONE, band, &rows, u, &n, &info, 1);
    if (info) exit(1);
    double tip = u[n - 1];
    free(band);
    free(u);
    return tip;
}

/* The periodic corners are a rank-one update, undone by Sherman and Morrison's formula. */
static double advection(void) {
    enum { N = 1000, STEPS = 20000 };
    const int n = N;
    const double h = 1.0 / N, dt = 1e-4;
    const double below = h / 6 - dt / 2, centre = 2 * h / 3, above = h / 6 + dt / 2;
    static double dl[N], d[N], du[N], du2[N], z[N], u[N], b[N];
    static int pivots[N];
    for (int i = 0; i < N; i++) {
        dl[i] = below, d[i] = centre, du[i] = above;
        u[i] = i >= 100 && i < 400;
    }
    const double ratio = -below / centre;
    d[0] += centre, d[N - 1] -= above * ratio;
    z[0] = -centre, z[N - 1] = above;
    int info;
    dgttrf_(&n, dl, d, du, du2, pivots, &info);
    dgttrs_("N", &n, &ONE, dl, d, du, du2, pivots, z, &n, &info, 1);
    for (int step = 0; step < STEPS; step++) {
        b[0] = centre * u[0] + h / 6 * (u[N - 1] + u[1]);
        for (int i = 1; i < N - 1; i++) b[i] = centre * u[i] + h / 6 * (u[i - 1] + u[i + 1]);
        b[N - 1] = centre * u[N - 1] + h / 6 * (u[N - 2] + u[0]);
        dgttrs_("N", &n, &ONE, dl, d, du, du2, pivots, b, &n, &info, 1);
        double scale = (b[0] + ratio * b[N - 1]) / (1 + z[0] + ratio * z[N - 1]);
        for (int i = 0; i < N; i++) u[i] = b[i] - scale * z[i];
    }
    return u[120];
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

int main(int argc, char **argv) {
    const long cells = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    double start = now(), value;
    if (argc == 3 && !strcmp(argv[1], "rod") && cells > 0 && cells < 1 << 30)
        value = rod((int)cells);
    else if (argc == 2 && !strcmp(argv[1], "advection"))
        value = advection();
    else
        return fputs("usage: lapack_peer rod CELLS | advection\n", stderr), 2;
    printf("{\"value\": %.12g, \"seconds\": {\"total\": %.5f}}\n", value, now() - start);
}
