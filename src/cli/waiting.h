/* How a solver's idle threads wait. */
#ifndef FG_CLI_WAITING_H
#define FG_CLI_WAITING_H

/* Before any thread starts. It yields to the user's own settings. */
void fg_shorten_waits(void);

#endif
