/* One pass, left to right. Braces become brackets, \frac a quotient, and every sort of minus, blank
 * and raised or lowered figure its plain kind. An element's mark, as in h^e, becomes a subscript.
 */
#include "algebra/typeset.h"

#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

/* No byte of the text becomes more than GROWTH bytes. */
enum { DEEPEST = 60, GROWTH = 8 };

typedef struct {
    const char *text, *at, *origin;
    char *out, *end;
    int depth;
} Pass;

static const char *const greek[] = {"alpha", "beta",  "gamma", "delta",  "epsilon", "zeta",   "eta",
                                    "theta", "iota",  "kappa", "lambda", "mu",      "nu",     "xi",
                                    "pi",    "rho",   "sigma", "tau",    "upsilon", "phi",    "chi",
                                    "psi",   "omega", "Gamma", "Delta",  "Theta",   "Lambda", "Xi",
                                    "Pi",    "Sigma", "Phi",   "Psi",    "Omega"};

static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻", "⁺"};
static const char *const lowered[] = {"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈",
                                      "₉", "ₑ", "ᵢ", "ⱼ", "ₖ", "ₘ", "ₓ", "ᵧ"};

/* What comes first is tried first. */
static const char *const swaps[][2] = {
    {"−", "-"},       {"–", "-"},      {"—", "-"},      {"‐", "-"},        {"‑", "-"},
    {"·", "*"},       {"⋅", "*"},      {"∙", "*"},      {"∗", "*"},        {"×", "*"},
    {"÷", "/"},       {"⁄", "/"},      {"∕", "/"},      {"∆", "Δ"},        {"µ", "μ"},
    {"ϱ", "ρ"},       {"ℎ", "h"},      {"\u00a0", " "}, {"\u2009", " "},   {"\u202f", " "},
    {"\u2003", " "},  {"\u2002", " "}, {"\u200b", ""},  {"\u2062", JOINT}, {"\ufeff", ""},
    {"~", " "},       {"$", ""},       {"[", "("},      {"]", ")"},        {"{,}", "."},
    {"\\,", " "},     {"\\;", " "},    {"\\:", " "},    {"\\ ", " "},      {"\\!", JOINT},
    {"\\{", "("},     {"\\}", ")"},    {"\\(", ""},     {"\\)", ""},       {"⁽ᵉ⁾", "_e" JOINT},
    {"ᵉ", "_e" JOINT}};

static const char *const fractions[][2] = {
    {"½", "1/2"}, {"⅓", "1/3"}, {"⅔", "2/3"}, {"¼", "1/4"}, {"¾", "3/4"}, {"⅕", "1/5"},
    {"⅖", "2/5"}, {"⅗", "3/5"}, {"⅘", "4/5"}, {"⅙", "1/6"}, {"⅚", "5/6"}, {"⅐", "1/7"},
    {"⅛", "1/8"}, {"⅜", "3/8"}, {"⅝", "5/8"}, {"⅞", "7/8"}, {"⅑", "1/9"}, {"⅒", "1/10"}};

#define COUNT(list) ((int)(sizeof(list) / sizeof *(list)))

size_t greek_name_length(const char *text) {
    for (int i = 0; i < COUNT(greek); i++)
        if (strncmp(text, greek[i], strlen(greek[i])) == 0) return strlen(greek[i]);
    return 0;
}

static _Noreturn void refuse(const Pass *pass, const char *complaint) {
    stop(FG_BAD_INPUT, pass->origin, "in '%.200s': %s", pass->text, complaint);
}

FG_PRINTF(2) static bool put(Pass *pass, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    pass->out += vsnprintf(pass->out, (size_t)(pass->end - pass->out), format, arguments);
    va_end(arguments);
    if (pass->out >= pass->end) refuse(pass, "it is too long");
    return true;
}

static bool take(Pass *pass, const char *word) {
    const bool found = strncmp(pass->at, word, strlen(word)) == 0;
    if (found) pass->at += strlen(word);
    return found;
}

static int take_one(Pass *pass, const char *const *words, int count) {
    for (int i = 0; i < count; i++)
        if (take(pass, words[i])) return i;
    return -1;
}

static bool is_among(const char *word, size_t length, const char *words) {
    for (const char *at = words; *at; at += strspn(at, " ")) {
        const size_t own = strcspn(at, " ");
        if (own == length && strncmp(at, word, length) == 0) return true;
        at += own;
    }
    return false;
}

static void skip_blanks(Pass *pass) { pass->at += strspn(pass->at, " \t\r\n"); }

static void put_next(Pass *pass);

/* A group in braces, without them, or else the next character or command. */
static void put_argument(Pass *pass) {
    skip_blanks(pass);
    if (!*pass->at) refuse(pass, "it ends too soon");
    if (!take(pass, "{")) {
        put_next(pass);
        return;
    }
    while (*pass->at && *pass->at != '}') put_next(pass);
    if (!take(pass, "}")) refuse(pass, "a '{' is not closed");
}

/* Twice, so that \over may stand inside. */
static void put_bracketed(Pass *pass) {
    put(pass, "((");
    put_argument(pass);
    put(pass, "))");
}

/* 1½ is a sum, and 2\frac{1}{3} may be a sum or a product. */
static void refuse_mixed_number(const Pass *pass, const char *fraction) {
    const char *at = fraction;
    while (at > pass->text && at[-1] == ' ') at--;
    if (at == pass->text || !isdigit((unsigned char)at[-1])) return;
    while (at > pass->text && isdigit((unsigned char)at[-1])) at--;
    if (at == pass->text || !(isalpha((unsigned char)at[-1]) || strchr("^_/", at[-1])))
        refuse(pass, "a whole number before a fraction may be a sum or a product; put + or * "
                     "between them");
}

static void put_fraction(Pass *pass, const char *start) {
    const size_t plain = strspn(pass->at, "{}0123456789 ");
    if (plain >= 2 && (!pass->at[plain] || pass->at[plain - 1] == '}'))
        refuse_mixed_number(pass, start);
    put(pass, "(");
    put_bracketed(pass);
    put(pass, "/");
    put_bracketed(pass);
    put(pass, ")");
}

static void put_command(Pass *pass) {
    const char *start = pass->at++, *name = pass->at;
    while (isalpha((unsigned char)*pass->at)) pass->at++;
    if (strncmp(name, "var", 3) == 0) name += 3;
    const size_t length = (size_t)(pass->at - name);
    skip_blanks(pass);
    if (is_among(name, length, "frac dfrac tfrac cfrac nicefrac sfrac")) {
        put_fraction(pass, start);
    } else if (is_among(name, length, "sqrt")) {
        put(pass, "√");
        put_bracketed(pass);
    } else if (is_among(name, length, "phantom hphantom hspace")) {
        pass->at += strcspn(pass->at, "}");
        take(pass, "}");
    } else if (is_among(name, length,
                        "left right big Big bigl bigr Bigl Bigr bigg Bigg biggl biggr displaystyle "
                        "textstyle mathrm mathit mathbf boldsymbol bm text textrm textit mbox "
                        "operatorname bar overline hat tilde rm")) {
        take(pass, ".");
    } else if (is_among(name, length, "cdot times ast")) {
        put(pass, "*");
    } else if (is_among(name, length, "quad qquad")) {
        put(pass, " ");
    } else if (is_among(name, length, "over")) {
        put(pass, ")/(");
    } else if (is_among(name, length, "ell")) {
        put(pass, JOINT "ℓ" JOINT);
    } else if (is_among(name, length, "Delta") && *pass->at && strchr("xyzt", *pass->at)) {
        put(pass, JOINT "Δ");
    } else if (length && (greek_name_length(name) == length ||
                          is_among(name, length, "sin cos tan sinh cosh tanh exp log"))) {
        put(pass, JOINT "%.*s" JOINT, (int)length, name);
    } else {
        stop(FG_BAD_INPUT, pass->origin, "in '%.200s': the command \\%.*s is not understood",
             pass->text, length ? (int)length : 1, name);
    }
}

/* Of a group that holds just letters and figures, perhaps in a font; else 0. */
static size_t plain_group(const char *at, const char **word) {
    if (*at != '{') return 0;
    const bool font = at[1] == '\\' && strchr(at + 1, '{') && strchr("mt", at[2]) &&
                      at[2 + strspn(at + 2, "mathrixe")] == '{';
    *word = font ? strchr(at + 1, '{') + 1 : at + 1;
    size_t length = 0;
    while (isalnum((unsigned char)(*word)[length])) length++;
    return (*word)[length] == '}' && (!font || (*word)[length + 1] == '}') ? length : 0;
}

static void put_word_group(Pass *pass, const char *lead, const char *word, size_t length) {
    put(pass, "%s%.*s" JOINT, lead, (int)length, word);
    pass->at = word + length + 1 + (word > pass->at + 1);
}

static void put_power(Pass *pass) {
    static const char *const marks[] = {"{e}",           "{(e)}",    "(e)", "{\\left(e\\right)}",
                                        "{\\mathrm{e}}", "{\\rm e}", "e"};
    const size_t figures = strncmp(pass->at, "{(", 2) ? 0 : strspn(pass->at + 2, "0123456789");
    const bool word = greek_name_length(pass->at) || strncmp(pass->at, "exp", 3) == 0;
    if (!word && take_one(pass, marks, COUNT(marks)) >= 0) {
        put(pass, "_e" JOINT);
    } else if (figures && strncmp(pass->at + 2 + figures, ")}", 2) == 0) {
        put(pass, "_%.*s" JOINT, (int)figures, pass->at + 2); /* an element's number */
        pass->at += figures + 4;
    } else {
        put(pass, "^");
        if (*pass->at == '{') put_bracketed(pass);
    }
}

/* ⁷⁄₃ is a fraction, and any other run of raised figures a power. */
static void put_raised(Pass *pass) {
    Pass ahead = *pass;
    while (take_one(&ahead, raised, COUNT(raised)) >= 0) continue;
    const bool fraction =
        (take(&ahead, "⁄") || take(&ahead, "/")) && take_one(&ahead, lowered, 10) >= 0;
    if (fraction) refuse_mixed_number(pass, pass->at);
    put(pass, "%s", fraction ? "(" : "^(");
    for (int k; (k = take_one(pass, raised, COUNT(raised))) >= 0;)
        put(pass, "%c", "0123456789-+"[k]);
    if (fraction && (take(pass, "⁄") || take(pass, "/"))) put(pass, "/");
    for (int k; fraction && (k = take_one(pass, lowered, 10)) >= 0;) put(pass, "%c", '0' + k);
    put(pass, ")");
}

/* Word processors set formulas in the letters from U+1D400 on: Latin ones, then Greek. */
static bool put_styled_letter(Pass *pass) {
    const unsigned char *at = (const unsigned char *)pass->at;
    const int32_t code = *at == 0xF0 && at[1] && at[2] && at[3] ? fg_next_utf8(&at, 4) : 0;
    const int latin = (code - 0x1D400) % 52, other = (code - 0x1D6A8) % 58;
    if (code >= 0x1D400 && code < 0x1D6A4) {
        put(pass, "%c", latin < 26 ? 'A' + latin : 'a' + latin - 26);
    } else if (code >= 0x1D6A8 && code < 0x1D7CA && other != 25 && other < 51) {
        const int letter = other < 25 ? 0x391 + other : 0x3B1 + other - 26;
        put(pass, "%c%c", 0xC0 | letter >> 6, 0x80 | (letter & 0x3F));
    } else {
        return false;
    }
    pass->at += 4;
    return true;
}

static bool put_swapped(Pass *pass) {
    const char *start = pass->at;
    const unsigned char *wide =
        (const unsigned char *)start; /* U+FF01 on are ASCII at full width */
    if (wide[0] == 0xEF && wide[1] == 0xBC && wide[2] > 0x80 && wide[2] < 0xBB) {
        pass->at += 3;
        return put(pass, "%c", wide[2] - 0x60);
    }
    for (int i = 0; i < COUNT(swaps); i++)
        if (take(pass, swaps[i][0])) return put(pass, "%s", swaps[i][1]);
    for (int i = 0; i < COUNT(fractions); i++) {
        if (!take(pass, fractions[i][0])) continue;
        refuse_mixed_number(pass, start);
        return put(pass, "(%s)", fractions[i][1]);
    }
    return put_styled_letter(pass);
}

static void put_next(Pass *pass) {
    if (put_swapped(pass)) return;
    if (++pass->depth > DEEPEST) refuse(pass, "it is nested too deeply");
    Pass ahead = *pass;
    const char *word;
    size_t length;
    if (take_one(&ahead, raised, COUNT(raised)) >= 0) {
        put_raised(pass);
    } else if (take_one(&ahead, lowered, COUNT(lowered)) >= 0) {
        put(pass, "_");
        for (int k; (k = take_one(pass, lowered, COUNT(lowered))) >= 0;)
            put(pass, "%c", "0123456789eijkmxy"[k]);
        put(pass, JOINT);
    } else if (*pass->at == '\\') {
        put_command(pass);
    } else if (take(pass, "^")) {
        put_power(pass);
    } else if (*pass->at == '_' && (length = plain_group(pass->at + 1, &word))) {
        pass->at++;
        put_word_group(pass, "_", word, length);
    } else if ((length = plain_group(pass->at, &word)) && isalpha((unsigned char)*word)) {
        put_word_group(pass, JOINT, word, length);
    } else if (*pass->at == '{') {
        put_bracketed(pass);
    } else {
        put(pass, "%c", *pass->at++);
        while (((unsigned char)*pass->at & 0xC0) == 0x80) put(pass, "%c", *pass->at++);
    }
    pass->depth--;
}

const char *plain_notation(FgPool *pool, const char *text, const char *origin) {
    const size_t room = GROWTH * (strlen(text) + 1);
    char *plain = NEW(pool, char, room);
    Pass pass = {text, text, origin, plain, plain + room, 0};
    const bool over = strstr(text, "\\over") != NULL;
    if (over) put(&pass, "(");
    while (*pass.at) put_next(&pass);
    if (over) put(&pass, ")");
    return plain;
}
