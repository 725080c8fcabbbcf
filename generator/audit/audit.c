/* femgen audit: typed tables against the exact ones. A mistake stops the process that meets it, so
 * each entry has a process of its own. */
#include "audit/apart.h"
#include "audit/verdict.h"
#include "command/command.h"
#include "notation/symbols.h"
#include "support/files.h"

#include <unistd.h>

typedef struct {
    Entry entry;
    const char *name;
    bool compiled;
} Job;

static int check_entry(void *context) {
    Job *job = context;
    job->entry.ring = ring_create(job->entry.algebra, NULL, NULL);
    ring_allow(job->entry.ring, AUDIT_WORK);
    const Value *name =
        job->entry.value->kind == VALUE_TABLE ? value_member(job->entry.value, "name") : NULL;
    if (name && name->kind != VALUE_STRING)
        stop(FG_BAD_INPUT, name->origin, "`name` must be a string");
    entry_read(&job->entry);
    return (int)judge(&job->entry, job->name, job->compiled);
}

static const char *name_of(FgPool *pool, const Value *entry, int number) {
    const Value *name = entry->kind == VALUE_TABLE ? value_member(entry, "name") : NULL;
    if (!name || name->kind != VALUE_STRING) return text_of(pool, "table %d", number);
    return write_name(&(Notation){pool, SYNTAX_TEXT, NULL}, name->string);
}

static void sum_up(const char *path, int total, int wrong, int unchecked) {
    const char *plural = total == 1 ? "" : "s";
    if (!wrong && !unchecked) {
        printf("%d table%s, all right.\n", total, plural);
        return;
    }
    fflush(stdout);
    fprintf(stderr, "%s: %d of %d table%s ", path, wrong ? wrong : unchecked, total, plural);
    if (wrong) fputs(wrong == 1 ? "is wrong" : "are wrong", stderr);
    if (wrong && unchecked) fprintf(stderr, ", and %d ", unchecked);
    fputs(unchecked ? "could not be checked\n" : "\n", stderr);
}

int command_audit(int count, char **words) {
    bool compiled = false;
    const char *path = read_options(count, words, (Option[]){{"--compiled", NULL, &compiled}, {0}},
                                    "a file of tables");
    if (ends_with(path, ".csv") || ends_with(path, ".tex"))
        stop(FG_BAD_INPUT, path,
             "an audit must say what a table is of; name this file in one, as in: return audit { { "
             "form = \"stiffness\", element = \"P2\", file = \"%s\" } }",
             without_folders(path));
    Algebra *algebra = algebra_create();
    FgPool *pool = algebra_pool(algebra);
    Catalog *catalog = catalog_open(algebra);
    const Value *entries = catalog_read_audit(catalog, path);
    if (entries->count == 0 || entries->key_count)
        stop(
            FG_BAD_INPUT, entries->origin,
            "audit takes a list of entries, each in braces: audit { { form = ..., table = ... } }");
    int wrong = 0, unchecked = 0, status = FG_OK;
    for (int i = 0; i < entries->count; i++) {
        Job job = {{algebra, catalog, .path = path, .value = &entries->items[i]},
                   name_of(pool, &entries->items[i], i + 1),
                   compiled};
        FgText messages;
        const int outcome = run_apart(pool, check_entry, &job, STDERR_FILENO, &messages);
        const bool judged = outcome == TABLE_RIGHT || outcome == TABLE_WRONG;
        if (!judged && outcome != TABLE_UNCLEAR) printf("UNCHECKED  %s\n", job.name);
        fflush(stdout);
        fputs(messages.bytes, stderr);
        if (outcome < 0)
            fprintf(stderr, "%s: the check was ended by a signal\n", job.entry.value->origin);
        wrong += outcome == TABLE_WRONG;
        unchecked += !judged;
        const bool bad_input = outcome == FG_BAD_INPUT || outcome == TABLE_UNCLEAR;
        status = FLINT_MAX(status, bad_input ? FG_BAD_INPUT : outcome ? FG_NO_ANSWER : FG_OK);
    }
    sum_up(path, entries->count, wrong, unchecked);
    catalog_close(catalog);
    algebra_free(algebra);
    return status;
}
