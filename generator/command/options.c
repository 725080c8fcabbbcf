#include "command/command.h"

#include "support/stop.h"

#include <string.h>

static const Option *find_option(const Option *options, const char *word) {
    const size_t length = strcspn(word, "=");
    int count = 0;
    for (; options[count].name; count++)
        if (strlen(options[count].name) == length &&
            strncmp(options[count].name, word, length) == 0)
            return &options[count];
    return &options[ONE_OF(NULL, "option", word, options, count)];
}

const char *read_options(int count, char **words, const Option *options, const char *operand) {
    const char *found = NULL;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (word[0] != '-') {
            if (found || !operand) stop(FG_BAD_INPUT, NULL, "unexpected argument '%s'", word);
            found = word;
            continue;
        }
        const Option *option = find_option(options, word);
        const char *equals = strchr(word, '=');
        if (option->given) {
            if (equals) stop(FG_BAD_INPUT, NULL, "%s takes no value", option->name);
            *option->given = true;
            continue;
        }
        *option->value = equals ? equals + 1 : ++i < count ? words[i] : "";
        if (!**option->value) stop(FG_BAD_INPUT, NULL, "%s needs a value", option->name);
    }
    if (operand && !found) stop(FG_BAD_INPUT, NULL, "name %s; see femgen --help", operand);
    return found;
}

const char *next_value(int count, char **words, const char *name, int *at) {
    const size_t length = strlen(name);
    while (*at < count) {
        const char *word = words[(*at)++];
        if (strncmp(word, name, length) != 0) continue;
        if (word[length] == '=') return word + length + 1;
        if (!word[length] && *at < count) return words[(*at)++];
    }
    return NULL;
}
