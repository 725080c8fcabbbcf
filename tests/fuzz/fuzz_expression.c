/* An expression from a command line or an audit file is read, or stops as bad input. */
#include "algebra/parse.h"
#include "stop.h"

#include <sanitizer/lsan_interface.h>

typedef struct {
    Algebra *algebra;
    char *text;
} Job;

static void parse(void *argument) {
    const Job *job = argument;
    const Parsed parsed = parse_expression(job->algebra, job->text, "table.lua:1");
    require(parsed.value != NULL && parsed.rounding >= 0);
    const Spellings known = {2, (Spelling[]){{"h_e", "h_e"}, {"ρ", "rho"}}, .letters = true};
    require(parse_spelt(job->algebra, job->text, "table.lua:1", known).value != NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    __lsan_disable(); /* a stop leaves its numbers to the end of the program */
    Job job = {algebra_create(), as_string(bytes, size)};
    survives(parse, &job);
    algebra_free(job.algebra);
    free(job.text);
    __lsan_enable();
    return 0;
}
