#include "notation/letters.h"

#include "base/text.h"

#include <string.h>

typedef struct {
    const char *letter, *command;
} Glyph;

enum { GREEK_COUNT = 33 };

static const Glyph glyphs[] = {
    {"α", "alpha"},  {"β", "beta"},   {"γ", "gamma"},   {"δ", "delta"}, {"ε", "epsilon"},
    {"ζ", "zeta"},   {"η", "eta"},    {"θ", "theta"},   {"ι", "iota"},  {"κ", "kappa"},
    {"λ", "lambda"}, {"μ", "mu"},     {"ν", "nu"},      {"ξ", "xi"},    {"π", "pi"},
    {"ρ", "rho"},    {"σ", "sigma"},  {"τ", "tau"},     {"φ", "phi"},   {"χ", "chi"},
    {"ψ", "psi"},    {"ω", "omega"},  {"Γ", "Gamma"},   {"Δ", "Delta"}, {"Θ", "Theta"},
    {"Λ", "Lambda"}, {"Ξ", "Xi"},     {"Π", "Pi"},      {"Σ", "Sigma"}, {"Φ", "Phi"},
    {"Ψ", "Psi"},    {"Ω", "Omega"},  {"υ", "upsilon"}, {"∫", "int"},   {"∂", "partial"},
    {"∇", "nabla"},  {"≈", "approx"}, {"·", "cdot"},    {"×", "times"}, {"≤", "le"},
    {"≥", "ge"},     {"…", "dots"},   {"∑", "sum"},     {"→", "to"},    {"∞", "infty"},
    {"±", "pm"},     {"µ", "mu"},     {"∈", "in"}};

int *texts_widths(FgPool *pool, Texts cells, int columns) {
    int *widths = NEW(pool, int, columns);
    for (int i = 0; i < cells.count; i++)
        if (fg_text_width(cells.items[i]) > widths[i % columns])
            widths[i % columns] = fg_text_width(cells.items[i]);
    return widths;
}

static size_t letter_length(const char *at) {
    size_t length = 1;
    while (length < 4 && ((unsigned char)at[length] & 0xC0) == 0x80) length++;
    return length;
}

static const char *command_for(const char *at) {
    for (size_t i = 0; i < sizeof glyphs / sizeof *glyphs; i++)
        if (strncmp(at, glyphs[i].letter, strlen(glyphs[i].letter)) == 0) return glyphs[i].command;
    return NULL;
}

static int glyph_named(const char *name, size_t length) {
    for (size_t i = 0; i < sizeof glyphs / sizeof *glyphs; i++)
        if (strlen(glyphs[i].command) == length && strncmp(name, glyphs[i].command, length) == 0)
            return (int)i;
    return -1;
}

const char *letter_of_command(const char *name, size_t length, bool *greek) {
    const int index = glyph_named(name, length);
    *greek = index >= 0 && index < GREEK_COUNT;
    return index < 0 ? NULL : glyphs[index].letter;
}

/* A letter that LaTeX's standard fonts lack would end the run, so it is given by its number. */
static void put_latex_letter(FILE *stream, const char *at) {
    const size_t length = letter_length(at);
    const int32_t code =
        fg_next_utf8(&(const unsigned char *){(const void *)at}, (ptrdiff_t)length);
    char letter[5] = {0};
    memcpy(letter, at, length);
    const bool accented = code >= 0xC0 && code <= 0xFF && !strstr("ÐÞðþ", letter);
    if (command_for(at))
        fprintf(stream, "\\ensuremath{\\%s}", command_for(at));
    else if (accented || (length > 1 && strstr("–—‘’“”°²³¹½ČčĞğŁłŃńŐőŒœŘřŚśŞşŠšŰűŹźŻżŽž", letter)))
        fputs(letter, stream);
    else if (code == 0x2212)
        fputs("\\ensuremath{-}", stream);
    else
        fprintf(stream, "{[U+%04X]}", code < 0 ? 0xFFFDu : (unsigned)code);
}

static void put_latex_ascii(FILE *stream, char c) {
    static const char special[] = "\\^~<>|";
    static const char *const names[] = {"backslash", "asciicircum", "asciitilde",
                                        "less",      "greater",     "bar"};
    if (strchr(special, c))
        fprintf(stream, "\\text%s{}", names[strchr(special, c) - special]);
    else if (strchr("$_{}", c)) /* the typewriter font has these without further font files */
        fprintf(stream, "\\texttt{\\symbol{%d}}", c);
    else
        fprintf(stream, strchr("#%&", c) ? "\\%c" : strchr("[]", c) ? "{%c}" : "%c", c);
}

void put_prose(FILE *stream, Syntax syntax, const char *text, size_t length) {
    for (const char *at = text; at < text + length; at++) {
        const unsigned char c = (unsigned char)*at;
        if (c < ' ' || c == 127) {
            fputc(' ', stream);
        } else if (syntax == SYNTAX_LATEX && c < 128) {
            put_latex_ascii(stream, *at);
        } else if (syntax == SYNTAX_LATEX) {
            put_latex_letter(stream, at);
            at += letter_length(at) - 1;
        } else if (syntax == SYNTAX_HTML && strchr("<>&\"{}\\", c)) {
            fprintf(stream, "&#%d;", c);
        } else if (syntax == SYNTAX_MARKDOWN && strchr("<>&", c)) {
            fputs(c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;", stream);
        } else {
            if (syntax == SYNTAX_MARKDOWN && strchr("\\`*_[]#|$~", c)) fputc('\\', stream);
            fputc(c, stream);
        }
    }
}

void put_markup(FILE *stream, Syntax syntax, const char *text, size_t length) {
    for (const char *at = text; at < text + length; at++) {
        if (is_tex(syntax) && command_for(at)) {
            fprintf(stream, "\\%s ", command_for(at));
            at += letter_length(at) - 1;
        } else if (*at == '~') {
            fputs(is_tex(syntax) ? "\\," : " ", stream);
        } else if (!is_tex(syntax) && (*at == '_' || *at == '^') && at[1] == '{') {
            const char *end = strchr(at, '}');
            fprintf(stream, *at == '_' ? "[%.*s]" : "^(%.*s)", (int)(end - at - 2), at + 2);
            at = end;
        } else {
            fputc(*at, stream);
        }
    }
}

static bool is_ascii_letter(char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }

const char *other_spelling(FgPool *pool, const char *name) {
    for (const Glyph *greek = glyphs; greek < glyphs + GREEK_COUNT; greek++) {
        const size_t word = strlen(greek->command), letter = strlen(greek->letter);
        if (strncmp(name, greek->command, word) == 0 && !is_ascii_letter(name[word]))
            return text_of(pool, "%s%s", greek->letter, name + word);
        if (strncmp(name, greek->letter, letter) == 0)
            return text_of(pool, "%s%s", greek->command, name + letter);
    }
    return NULL;
}

static void put_latex_word(FILE *stream, Syntax syntax, const char *word, size_t length) {
    const int glyph = glyph_named(word, length);
    if (glyph >= 0 && glyph < GREEK_COUNT) {
        fprintf(stream, "\\%.*s", (int)length, word);
        return;
    }
    int letters = 0;
    for (size_t i = 0; i < length; i++) letters += is_ascii_letter(word[i]);
    if (letters > 1) fputs("\\mathit{", stream);
    for (const char *at = word; at < word + length; at += letter_length(at)) {
        if (is_ascii_letter(*at) || (*at >= '0' && *at <= '9') || *at == '\'') {
            fputc(*at, stream);
        } else if (command_for(at)) {
            fprintf(stream, "\\%s ", command_for(at));
        } else if (*at == '_') {
            fputs("\\_", stream);
        } else if (syntax == SYNTAX_MARKDOWN && (unsigned char)*at < 128) {
            fputs("\\cdot ", stream);
        } else {
            fputs("\\text{", stream);
            put_prose(stream, syntax, at, letter_length(at));
            fputc('}', stream);
        }
    }
    if (letters > 1) fputc('}', stream);
}

static size_t without_digits(const char *name) {
    size_t length = strlen(name);
    while (length > 1 && name[length - 1] >= '0' && name[length - 1] <= '9') length--;
    return length;
}

static void put_latex_name(FILE *stream, Syntax syntax, const char *name) {
    const char *mark = *name ? strchr(name + 1, '_') : NULL;
    const size_t stem = mark && mark[1] ? (size_t)(mark - name) : without_digits(name);
    put_latex_word(stream, syntax, name, stem);
    if (!name[stem]) return;
    const char *index = name + stem + (name[stem] == '_');
    fputs("_{", stream);
    put_latex_word(stream, syntax, index, strlen(index));
    fputc('}', stream);
}

/* SymPy gives hundreds of names a meaning of its own, so only those known to be free go bare. */
static bool is_free_in_sympy(const char *name) {
    static const char *const words[] = {"alpha", "delta", "epsilon", "eta",   "theta",
                                        "kappa", "mu",    "nu",      "xi",    "rho",
                                        "sigma", "tau",   "phi",     "omega", NULL};
    for (const char *const *word = words; *word; word++)
        if (strcmp(name, *word) == 0) return true;
    if (!is_ascii_letter(*name) || strchr("EINOQS", *name)) return false;
    return without_digits(name) == 1 ||
           (name[1] == '_' && name[2 + strspn(name + 2, "0123456789xyz")] == '\0');
}

static void put_sympy_name(FILE *stream, const char *name) {
    if (is_free_in_sympy(name)) {
        fputs(name, stream);
        return;
    }
    fputs("Symbol('", stream);
    for (; *name; name++) {
        const unsigned char c = (unsigned char)*name;
        fprintf(stream, c < ' ' || c == '\'' || c == '\\' ? "\\x%02x" : "%c", c);
    }
    fputs("')", stream);
}

void put_name(FILE *stream, Syntax syntax, const char *name) {
    if (is_tex(syntax))
        put_latex_name(stream, syntax, name);
    else if (syntax == SYNTAX_SYMPY)
        put_sympy_name(stream, name);
    else
        put_prose(stream, syntax, name, strlen(name));
}
