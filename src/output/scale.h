/* Round numbers for axes and colour bars, and the colours themselves. */
#ifndef FG_OUTPUT_SCALE_H
#define FG_OUTPUT_SCALE_H

#include "base/number.h"

#include <math.h>
#include <stdint.h>

typedef struct {
    double low, high;
} FgRange;

#define FG_EMPTY_RANGE ((FgRange){INFINITY, -INFINITY})

/* Takes in the values that are finite. */
void fg_range_include(FgRange *range, const double *values, int64_t count);

/* `count` steps that cover a range: mark i is (first + i) * step. */
typedef struct {
    double first, step;
    int count;
} FgScale;

/* At most about `most` steps. An empty or a single-valued range is widened. */
FgScale fg_scale(FgRange range, int most);

static inline double fg_scale_mark(FgScale scale, int i) { return (scale.first + i) * scale.step; }
FgNumberText fg_scale_label(FgScale scale, int i);

/* As 2.5e8 or 4e-6 if it stands among numbers of a very large or very small `size`. */
FgNumberText fg_short_number(double value, int digits, double size);

enum { FG_COLOUR_STOPS = 9 };

/* As 0xRRGGBB: from dark to light, or, for signed values, from blue through white to red. */
const int32_t *fg_colour_stops(bool diverging);

/* The colour of the values between marks `band` and `band + 1`. */
int32_t fg_band_colour(FgScale scale, int band, bool diverging);

#endif
