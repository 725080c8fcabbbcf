/* Between exact fractions and doubles or text. */
#include "algebra/node.h"

#include "algebra/parse.h"
#include "base/number.h"

static void set_exactly(fmpq_t exact, double value) {
    int exponent;
    fmpq_one(exact);
    fmpz_set_d(fmpq_numref(exact), ldexp(frexp(value, &exponent), DBL_MANT_DIG));
    exponent -= DBL_MANT_DIG;
    if (exponent >= 0)
        fmpq_mul_2exp(exact, exact, (ulong)exponent);
    else
        fmpq_div_2exp(exact, exact, (ulong)-exponent);
}

static void set_halfway(fmpq_t halfway, double value, double towards) {
    RATIONAL(neighbour);
    set_exactly(neighbour, nextafter(value, towards));
    set_exactly(halfway, value);
    fmpq_add(halfway, halfway, neighbour);
    fmpq_div_2exp(halfway, halfway, 1);
}

Expr expr_from_double(Algebra *algebra, double value) {
    if (!isfinite(value)) algebra_stop(algebra, "a number is not finite");
    const double size = fabs(value);
    if (size < 0x1p53 && size == floor(size)) return expr_integer(algebra, (long)value);
    /* Outside this range many integers, or their inverses, round alike: 1e-30 means 1/10^30. */
    if (size <= 0x1p-50 || size >= 0x1p53)
        return parse_decimal(algebra, fg_format_number(value).text);
    RATIONAL(low);
    RATIONAL(high);
    RATIONAL(simplest);
    set_halfway(low, size, 0);
    set_halfway(high, size, DBL_MAX);
    fmpq_simplest_between(simplest, low, high);
    if (value < 0) fmpq_neg(simplest, simplest);
    return expr_number(algebra, simplest);
}

double double_of(const fmpq_t value) {
    if (fmpq_height_bits(value) <= DBL_MANT_DIG)
        return fmpz_get_d(fmpq_numref(value)) / fmpz_get_d(fmpq_denref(value));
    /* Sixty bits of the quotient, the last set if any more follow, round as the whole does. */
    const long shift =
        60 - (long)fmpz_bits(fmpq_numref(value)) + (long)fmpz_bits(fmpq_denref(value));
    RATIONAL(scaled);
    fmpq_abs(scaled, value);
    if (shift >= 0)
        fmpq_mul_2exp(scaled, scaled, (ulong)shift);
    else
        fmpq_div_2exp(scaled, scaled, (ulong)-shift);
    const bool more = !fmpz_is_one(fmpq_denref(scaled));
    fmpz_fdiv_q(fmpq_numref(scaled), fmpq_numref(scaled), fmpq_denref(scaled));
    const double size = ldexp((double)(fmpz_get_ui(fmpq_numref(scaled)) | more), (int)-shift);
    return fmpq_sgn(value) < 0 ? -size : size;
}

const char *rational_text(FgPool *pool, const fmpq_t value) {
    return fmpq_get_str(NEW(pool, char, 2 * fmpq_height_bits(value) / 3 + 8), 10, value);
}

const char *whole_text(FgPool *pool, const fmpz_t value) {
    return rational_text(pool, &(fmpq){*value, 1});
}
