#include "base/suggest.h"

#include <string.h>

enum { COMPARED = 64, LISTED = 12 };

static int fold_case(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

static int smaller(int a, int b) { return a < b ? a : b; }

/* Insertions, deletions, changes and swaps of neighbours, whatever the letter case. */
static int edit_distance(const char *a, const char *b) {
    const int rows = (int)strnlen(a, COMPARED), columns = (int)strnlen(b, COMPARED);
    int cost[COMPARED + 1][COMPARED + 1];
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i > 0 && j > 0) {
                best = cost[i - 1][j - 1] + (fold_case(a[i - 1]) != fold_case(b[j - 1]));
                best = smaller(best, 1 + smaller(cost[i - 1][j], cost[i][j - 1]));
            }
            if (i > 1 && j > 1 && fold_case(a[i - 1]) == fold_case(b[j - 2]) &&
                fold_case(a[i - 2]) == fold_case(b[j - 1]))
                best = smaller(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

/* A word and its abbreviation are near, as "cond" and "conductivity" are. */
static int remoteness(const char *word, const char *known) {
    const size_t a = strlen(word), b = strlen(known);
    const int distance = edit_distance(word, known);
    const bool contained = (a >= 3 && strstr(known, word)) || (b >= 4 && strstr(word, known));
    return contained ? smaller(2 * distance, 3) : 2 * distance;
}

static bool is_near(const char *word, const char *known, int score) {
    const int length = (int)strnlen(word, COMPARED);
    if (score == 0 || score == 3) return true;
    return score <= 2 * ((length + 2) / 3) && score < 2 * smaller(length, (int)strlen(known));
}

void fg_suggest(FgError *error, const char *word, const char *const *known, int count) {
    int nearest[LISTED + 1], scores[LISTED + 1], kept = 0;
    for (int i = 0; i < count; i++) {
        const int score = remoteness(word, known[i]);
        int at = kept;
        for (; at > 0 && scores[at - 1] > score; at--) {
            nearest[at] = nearest[at - 1];
            scores[at] = scores[at - 1];
        }
        nearest[at] = i;
        scores[at] = score;
        kept = smaller(kept + 1, LISTED);
    }
    if (kept == 0) return;
    if (is_near(word, known[nearest[0]], scores[0]))
        fg_error_append(error, "; did you mean '%s'? Known: ", known[nearest[0]]);
    else
        fg_error_append(error, ". Known: ");
    for (int i = 0; i < kept; i++)
        fg_error_append(error, "%s%s", i ? ", " : "", known[count > LISTED ? nearest[i] : i]);
    if (count > LISTED) fg_error_append(error, " and %d more", count - LISTED);
}

int fg_find_name(FgError *error, const char *complaint, const char *name, const void *items,
                 size_t size, int count) {
    FG_SCRATCH(scratch, error);
    const char **names = FG_NEW(&scratch, const char *, count);
    if (!names) return -1;
    for (int i = 0; i < count; i++) {
        names[i] = *(const char *const *)((const char *)items + (size_t)i * size);
        if (strcmp(names[i], name) == 0) return i;
    }
    fg_error_set(error, FG_BAD_INPUT, "%s '%s'", complaint, name);
    fg_suggest(error, name, names, count);
    return -1;
}
