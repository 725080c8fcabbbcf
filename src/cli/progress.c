#include "cli/progress.h"

#include "model/model.h"

#include <inttypes.h>
#include <signal.h>
#include <unistd.h>

static const double QUIET_SECONDS = 1, SECONDS_BETWEEN_UPDATES = 0.25;

/* The runtime's one global, since a signal handler can reach nothing else. A library has no cli. */
static volatile sig_atomic_t interrupted;

static void note_interruption(int number) {
    (void)number;
    interrupted = 1;
}

FgProgressLine fg_progress_start(bool show) {
    struct sigaction action = {.sa_handler = note_interruption,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    return (FgProgressLine){.started = fg_seconds(), .wanted = show && isatty(STDERR_FILENO)};
}

bool fg_progress_update(FgProgressLine *progress, const char *noun, int64_t done, int64_t total) {
    const double elapsed = progress->wanted ? fg_seconds() - progress->started : 0;
    if (elapsed > QUIET_SECONDS && elapsed > progress->shown_at + SECONDS_BETWEEN_UPDATES) {
        const double share = (double)done / (double)total;
        const double left = ceil(elapsed * (1 - share) / share);
        fprintf(stderr, "\r%s %" PRId64 " of %" PRId64 " (%.0f%%), %.0f:%02.0f left\033[K", noun,
                done, total, floor(100 * share), floor(left / 60), fmod(left, 60));
        progress->shown_at = elapsed;
    }
    return !interrupted;
}

void fg_progress_end(const FgProgressLine *progress) {
    if (progress->shown_at > 0) fputs("\r\033[K", stderr);
}
