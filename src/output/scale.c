#include "output/scale.h"

#include <stdio.h>
#include <string.h>

void fg_range_include(FgRange *range, const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) continue;
        if (values[i] < range->low) range->low = values[i];
        if (values[i] > range->high) range->high = values[i];
    }
}

FgScale fg_scale(FgRange range, int most) {
    double low = fmax(range.low, -1e300), high = fmin(range.high, 1e300);
    const double size = fmax(fabs(low), fabs(high));
    if (low > high || size < 1e-290) {
        low = -1;
        high = 1;
    } else if (high - low <= 1e-10 * size) {
        low -= size / 10;
        high += size / 10;
    }
    const double least = (high - low) / most * 0.999, unit = pow(10, floor(log10(least)));
    const double ratio = least / unit;
    const double step = unit * (ratio <= 1     ? 1
                                : ratio <= 2   ? 2
                                : ratio <= 2.5 ? 2.5
                                : ratio <= 5   ? 5
                                               : 10);
    const double slack = 0.01; /* so that round-off does not earn a step of its own */
    const double first = floor(low / step + slack);
    return (FgScale){first, step, (int)fmax(ceil(high / step - slack) - first, 1)};
}

FgNumberText fg_short_number(double value, int digits, double size) {
    if (!isnormal(value) || (size >= 1e-3 && size < 1e6)) return fg_format_rounded(value, digits);
    const int exponent = (int)floor(log10(fabs(value)) + 1e-12);
    FgNumberText label = fg_format_rounded(value / pow(10, exponent), digits);
    const size_t length = strlen(label.text);
    snprintf(label.text + length, sizeof label.text - length, "e%d", exponent);
    return label;
}

FgNumberText fg_scale_label(FgScale scale, int i) {
    return fg_short_number(
        fg_scale_mark(scale, i), 13,
        fmax(fabs(fg_scale_mark(scale, 0)), fabs(fg_scale_mark(scale, scale.count))));
}

/* The first follows viridis, which stays in order in grey print and for colour-blind readers. */
const int32_t *fg_colour_stops(bool diverging) {
    static const int32_t stops[2][FG_COLOUR_STOPS] = {
        {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725},
        {0x1f4690, 0x3f78bd, 0x7fb0db, 0xbcd6ea, 0xe6e4e0, 0xf5c9ad, 0xec9570, 0xcf5743, 0x97202e}};
    return stops[diverging];
}

int32_t fg_band_colour(FgScale scale, int band, bool diverging) {
    const double reach = fmax(fabs(scale.first), fabs(scale.first + scale.count));
    const double share =
        diverging ? 0.5 + (scale.first + band + 0.5) / (2 * reach) : (band + 0.5) / scale.count;
    const double place = fmin(fmax(share, 0), 0.9999) * (FG_COLOUR_STOPS - 1);
    const int32_t *stop = fg_colour_stops(diverging) + (int)place;
    int32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const int from = stop[0] >> shift & 255, to = stop[1] >> shift & 255;
        colour |= (int32_t)lround(from + (to - from) * (place - floor(place))) << shift;
    }
    return colour;
}
