#include "assembly/product.h"

typedef struct {
    int test, trial, coefficient;
} Factor;

typedef struct {
    FgFunction coefficients;
    int test_count, factor_count;
    Factor *factors;
} Product;

/* The values are one for each test jet. The coefficients are kept behind them. */
static void multiply(const void *user, const FgPoint *at, real *out) {
    const Product *product = user;
    real *coefficients = out + product->test_count;
    fg_call(&product->coefficients, at, coefficients);
    for (int i = 0; i < product->test_count; i++) out[i] = fg_all(0);
    for (int i = 0; i < product->factor_count; i++) {
        const Factor factor = product->factors[i];
        out[factor.test] += coefficients[factor.coefficient] * at->jets[factor.trial];
    }
}

static int list_jet(FgJet *jets, int *count, const FgJet *jet) {
    int i = 0;
    while (i < *count && !fg_same_jet(&jets[i], jet)) i++;
    if (i == *count) jets[(*count)++] = *jet;
    return i;
}

bool fg_make_product(FgPool *pool, int operand, FgPatchWork *work) {
    const int count = work->term_count;
    Product *product = FG_NEW(pool, Product, 1);
    Factor *factors = FG_NEW(pool, Factor, count);
    FgJet *tests = FG_NEW(pool, FgJet, count), *trials = FG_NEW(pool, FgJet, count);
    FgTerm *terms = FG_NEW(pool, FgTerm, count);
    if (!product || !factors || !tests || !trials || !terms) return false;
    FgFunction *function = &work->integrand;
    *product = (Product){*function, 0, count, factors};
    function->jet_count = 0;
    for (int i = 0; i < count; i++)
        factors[i] = (Factor){list_jet(tests, &product->test_count, &work->terms[i].test),
                              list_jet(trials, &function->jet_count, &work->terms[i].trial),
                              work->terms[i].output};
    for (int i = 0; i < product->test_count; i++)
        terms[i] = (FgTerm){.test = tests[i], .output = i};
    for (int i = 0; i < function->jet_count; i++) trials[i].rate = (uint8_t)operand;
    function->jets = trials;
    function->uses |= FG_USES_JETS;
    function->output_count += product->test_count;
    function->evaluate = multiply;
    function->closure = product;
    work->terms = terms;
    work->term_count = product->test_count;
    return true;
}
