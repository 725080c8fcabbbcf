/* The commands. Each gets the words after its name, and returns the exit status. */
#ifndef FEMGEN_COMMAND_COMMAND_H
#define FEMGEN_COMMAND_COMMAND_H

#include <stdbool.h>

int command_generate(int count, char **words);
int command_build(int count, char **words);
int command_run(int count, char **words);
int command_new(int count, char **words);
int command_matrix(int count, char **words);
int command_explain(int count, char **words);
int command_audit(int count, char **words);
int command_elements(int count, char **words);

typedef struct {
    const char *name;   /* "--cell"; the list ends with NULL */
    const char **value; /* gets the next word, or the text after "=" */
    bool *given;        /* in place of `value`, for an option that takes none */
} Option;

/* The value of the next `name`, from word *at on, for an option that may be repeated; or NULL. The
 * words have passed read_options. */
const char *next_value(int count, char **words, const char *name, int *at);

/* Reads the options and returns the one other word, which `operand` describes ("a spec"); with no
 * `operand` there must be none. Stops at a mistake. */
const char *read_options(int count, char **words, const Option *options, const char *operand);

#endif
