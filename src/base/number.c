#include "base/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { LAST_EXACT_POWER = 22 };

static const double powers_of_ten[LAST_EXACT_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* (digits + fraction) * 10^exponent */
typedef struct {
    int64_t digits;
    double fraction;
    int exponent;
} Decimal;

/* A positive value as 17 or 18 digits. The sum of two doubles carries about 30 through the
 * scaling, which is several times quicker than printf and knows no locale. */
static Decimal to_decimal(double value) {
    const int exponent = (int)floor(ilogb(value) * 0.30102999566398120) - 16;
    double high = value, low = 0;
    for (int left = abs(exponent); left > 0; left -= LAST_EXACT_POWER) {
        const double power = powers_of_ten[left < LAST_EXACT_POWER ? left : LAST_EXACT_POWER];
        const double next = exponent < 0 ? high * power : high / power;
        low = exponent < 0 ? fma(high, power, -next) + low * power
                           : (fma(-next, power, high) + low) / power;
        high = next;
    }
    const double carry = floor(low);
    return (Decimal){(int64_t)high + (int64_t)carry, low - carry, exponent};
}

/* Drops the digits below `unit`, a power of ten, rounding to the nearest. */
static int64_t round_to_unit(Decimal number, int64_t unit) {
    const double rest = (double)(2 * (number.digits % unit) - unit) + 2 * number.fraction;
    const int64_t kept = number.digits / unit;
    return kept + (rest > 0 || (rest == 0 && kept % 2));
}

/* The decimal with the fewest digits that is nearer to `value` than to any other double. */
static Decimal shortest_decimal(double value) {
    Decimal number = to_decimal(value);
    const double gap_below = value - nextafter(value, 0);
    const double gap_above = value < DBL_MAX ? nextafter(value, INFINITY) - value : gap_below;
    const double reach = 0.499999999 * (double)number.digits;
    int64_t least = number.digits + (int64_t)ceil(number.fraction - gap_below / value * reach);
    int64_t most = number.digits + (int64_t)floor(number.fraction + gap_above / value * reach);
    int64_t unit = 1;
    for (; (least + 9) / 10 <= most / 10; unit *= 10, number.exponent++) {
        least = (least + 9) / 10;
        most /= 10;
    }
    const int64_t nearest = round_to_unit(number, unit);
    number.digits = nearest < least ? least : nearest > most ? most : nearest;
    return number;
}

static Decimal rounded_decimal(double value, int digits) {
    Decimal number = to_decimal(value);
    int64_t unit = 1;
    for (; number.digits / unit >= (int64_t)powers_of_ten[digits]; unit *= 10) number.exponent++;
    number.digits = round_to_unit(number, unit);
    for (; number.digits % 10 == 0; number.digits /= 10) number.exponent++;
    return number;
}

static void spell_exponent(char *out, int exponent) {
    const int size = abs(exponent);
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    if (size >= 100) *out++ = (char)('0' + size / 100);
    *out++ = (char)('0' + size / 10 % 10);
    *out = (char)('0' + size % 10);
}

static FgNumberText spell(bool negative, Decimal number) {
    char reversed[20];
    int count = 0;
    for (int64_t rest = number.digits; rest > 0; rest /= 10)
        reversed[count++] = (char)('0' + rest % 10);
    const int magnitude = number.exponent + count - 1;
    const bool scientific = magnitude < -4 || magnitude > 15;
    const int first = scientific ? 0 : magnitude, last = first - count + 1;

    FgNumberText result = {{0}};
    char *out = result.text;
    if (negative) *out++ = '-';
    for (int place = first > 0 ? first : 0; place >= 0 || place >= last; place--) {
        if (place == -1) *out++ = '.';
        *out++ = (char)(place <= first && place >= last ? reversed[place - last] : '0');
    }
    if (scientific) spell_exponent(out, magnitude);
    return result;
}

FgNumberText fg_format_number(double value) {
    if (value == 0) return (FgNumberText){"0"};
    if (isnan(value)) return (FgNumberText){"nan"};
    if (isinf(value)) return value > 0 ? (FgNumberText){"inf"} : (FgNumberText){"-inf"};
    return spell(value < 0, shortest_decimal(fabs(value)));
}

FgNumberText fg_format_rounded(double value, int digits) {
    if (value == 0 || !isfinite(value)) return fg_format_number(value);
    return spell(value < 0, rounded_decimal(fabs(value), digits));
}

/* More digits than this can only break a tie between two doubles. */
enum { DECISIVE_DIGITS = 780 };

/* digits * 10^exponent: with no decimal point, strtod reads it alike in every locale. */
typedef struct {
    char digits[DECISIVE_DIGITS + 32];
    int count;
    int64_t exponent;
} Numeral;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Each scanner returns what follows its part, or NULL if the part is malformed. */
static const char *scan_mantissa(const char *text, Numeral *numeral) {
    bool past_point = false, any_digit = false;
    for (; is_digit(*text) || (*text == '.' && !past_point); text++) {
        if (*text == '.') {
            past_point = true;
            continue;
        }
        any_digit = true;
        numeral->exponent -= past_point;
        if (numeral->count == DECISIVE_DIGITS) {
            numeral->exponent++;
            if (*text != '0') numeral->digits[DECISIVE_DIGITS - 1] = '1';
        } else if (numeral->count > 0 || *text != '0') {
            numeral->digits[numeral->count++] = *text;
        }
    }
    return any_digit ? text : NULL;
}

static const char *scan_exponent(const char *text, Numeral *numeral) {
    if (*text != 'e' && *text != 'E') return text;
    const bool negative = *++text == '-';
    if (negative || *text == '+') text++;
    if (!is_digit(*text)) return NULL;
    int64_t size = 0;
    for (; is_digit(*text); text++)
        if (size < INT32_MAX) size = 10 * size + (*text - '0');
    numeral->exponent += negative ? -size : size;
    return text;
}

static double numeral_value(Numeral *numeral) {
    if (numeral->count == 0) return 0;
    if (numeral->count <= DBL_DIG && llabs(numeral->exponent) <= LAST_EXACT_POWER) {
        double whole = 0; /* exact, as is the power, so the one rounding is the right one */
        for (int i = 0; i < numeral->count; i++) whole = 10 * whole + (numeral->digits[i] - '0');
        const double power = powers_of_ten[llabs(numeral->exponent)];
        return numeral->exponent < 0 ? whole / power : whole * power;
    }
    const int64_t size = llabs(numeral->exponent);
    char *out = numeral->digits + numeral->count;
    *out++ = 'e';
    *out++ = numeral->exponent < 0 ? '-' : '+';
    for (int64_t unit = 1000; unit > 0; unit /= 10)
        *out++ = (char)('0' + (size > 9999 ? 9 : size / unit % 10));
    *out = '\0';
    return strtod(numeral->digits, NULL);
}

bool fg_parse_number(const char *text, double *value) {
    const bool negative = *text == '-';
    Numeral numeral;
    numeral.count = 0;
    numeral.exponent = 0;
    text = scan_mantissa(text + (negative || *text == '+'), &numeral);
    if (text) text = scan_exponent(text, &numeral);
    if (!text || *text) return false;
    const double size = numeral_value(&numeral);
    if (!isfinite(size)) return false;
    *value = negative ? -size : size;
    return true;
}
