/* fg_integral of contract/tape.h: Gauss's rule of eight points on each smooth piece. */
#include "tape/resolve.h"

#include <assert.h>
#include <string.h>

/* With so few features in a piece, the rule is exact to some twelve digits. */
static const double MOST_FEATURES = 2;
enum { DEEPEST = 60, MOST_PIECES = 1000000 };

/* On (0, 1); the other four mirror these. */
static const double POINTS[] = {0.019855071751231884158, 0.10166676129318663020,
                                0.23723379504183550709, 0.40828267875217509753};
static const double WEIGHTS[] = {0.050614268145188129576, 0.11119051722668723527,
                                 0.15685332293894364367, 0.18134189168918099148};

typedef struct {
    FgResolver resolver;
    double sum;
} Integral;

static void add_piece(void *user, const FgPiece *piece) {
    Integral *integral = user;
    const FgEncloser *encloser = &integral->resolver.encloser;
    const int output = encloser->tape->outputs[0];
    const double from = piece->corners[0].x[0], length = piece->corners[1].x[0] - from;
    if (encloser->enclosures[output].shape != FG_CURVED) {
        integral->sum +=
            length * (fg_value_at(encloser, output, 0) + fg_value_at(encloser, output, 1)) / 2;
        return;
    }
    FgPiece points = {.count = FG_MAX_CORNERS};
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < points.count; i++)
            points.corners[i].x[0] = from + length * (half ? 1 - POINTS[i] : POINTS[i]);
        fg_sample(encloser, &points);
        for (int i = 0; i < points.count; i++)
            integral->sum += length * WEIGHTS[i] * fg_value_at(encloser, output, i);
    }
}

real fg_integral(const FgTape *tape, real from, real to, int count, const real *inputs) {
    assert(tape->count <= FG_LONGEST_INTEGRAND);
    real values[FG_PASSES * tape->count], result = to - from;
    FgEnclosure enclosures[tape->count];
    double parameters[count + 1];
    memset(enclosures, 0, sizeof enclosures);
    for (int lane = 0; lane < FG_LANES; lane++) {
        if (result[lane] == 0 || !isfinite(result[lane])) continue;
        for (int i = 0; i < count; i++) parameters[i] = inputs[i][lane];
        Integral integral = {
            .resolver = {
                {tape, {.parameters = parameters}, MOST_FEATURES, false, values, enclosures, 0},
                DEEPEST,
                MOST_PIECES,
                .visit = add_piece,
                &integral}};
        const FgPiece whole = fg_segment(from[lane], to[lane]);
        fg_resolve(&integral.resolver, &whole);
        result[lane] = integral.resolver.room < 0 ? NAN : integral.sum;
    }
    return result;
}
