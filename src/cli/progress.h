/* A long run on a terminal: how far it is, and Ctrl-C. */
#ifndef FG_CLI_PROGRESS_H
#define FG_CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double started, shown_at;
    bool wanted;
} FgProgressLine;

/* From now on the first interruption only asks the run to stop. */
FgProgressLine fg_progress_start(bool show);

/* Updates the line on the terminal. False once the user has interrupted. */
bool fg_progress_update(FgProgressLine *progress, const char *noun, int64_t done, int64_t total);

/* Clears that line. */
void fg_progress_end(const FgProgressLine *progress);

#endif
