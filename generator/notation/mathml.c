/* A reader of just the LaTeX that femgen writes. Any other character stands for itself, escaped, so
 * no formula can hold markup but by way of \text, whose content put_prose has escaped. */
#include "notation/mathml.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    FgPool *pool;
    const char *at;
    bool operand; /* the last item was one, so a minus is now a difference */
} Reader;

static bool take(Reader *reader, const char *word) {
    const size_t length = strlen(word);
    const bool found =
        strncmp(reader->at, word, length) == 0 &&
        !(isalpha((unsigned char)word[length - 1]) && isalpha((unsigned char)reader->at[length]));
    if (found) reader->at += length;
    return found;
}

static const char *read_item(Reader *reader);

static bool ends_row(const char *at) {
    return !*at || strchr("}&", *at) || !strncmp(at, "\\\\", 2) || !strncmp(at, "\\end", 4);
}

static void skip_blanks(Reader *reader) { reader->at += strspn(reader->at, " \n"); }

static const char *read_row(Reader *reader) {
    Texts items = {0};
    reader->operand = false;
    for (skip_blanks(reader); !ends_row(reader->at); skip_blanks(reader))
        texts_add(reader->pool, &items, read_item(reader));
    return text_of(reader->pool, "<mrow>%s</mrow>", texts_join(reader->pool, items, ""));
}

/* What stands in the next braces, as it is. */
static const char *read_verbatim(Reader *reader) {
    const char *start = reader->at + (*reader->at == '{');
    const int length = (int)strcspn(start, "}");
    reader->at = start + length + (start[length] != '\0');
    return text_of(reader->pool, "%.*s", length, start);
}

static const char *read_matrix(Reader *reader) {
    Texts cells = {0};
    do {
        texts_add(reader->pool, &cells, read_row(reader));
        const bool last = take(reader, "\\\\");
        if (!last && !take(reader, "&")) break;
        texts_add(reader->pool, &cells, last ? "</mtd></mtr><mtr><mtd>" : "</mtd><mtd>");
    } while (true);
    take(reader, "\\end{bmatrix}");
    return text_of(reader->pool, "<mtable><mtr><mtd>%s</mtd></mtr></mtable>",
                   texts_join(reader->pool, cells, ""));
}

static const char *as_operator(Reader *reader, const char *sign) {
    const bool prefix = !reader->operand && strstr("+−", sign);
    const bool fence = strchr("()[]|/", *sign);
    reader->operand = strchr(")]|", *sign);
    return text_of(reader->pool, "<mo%s>%s</mo>",
                   prefix                ? " form=\"prefix\""
                   : fence               ? " stretchy=\"false\" lspace=\"0\" rspace=\"0\""
                   : strstr("+−=", sign) ? " form=\"infix\""
                                         : "",
                   sign);
}

static const char *read_atom(Reader *reader);

static const char *read_command(Reader *reader) {
    FgPool *pool = reader->pool;
    if (take(reader, "\\,")) return "<mspace width=\"0.17em\"></mspace>";
    if (take(reader, "\\qquad")) return "<mspace width=\"2em\"></mspace>";
    if (take(reader, "\\Bigl") || take(reader, "\\Bigr")) {
        reader->operand = *reader->at == ')';
        reader->at += *reader->at != '\0';
        return text_of(pool,
                       "<mo minsize=\"1.9em\" maxsize=\"1.9em\" lspace=\"0\" rspace=\"0\">%c</mo>",
                       reader->operand ? ')' : '(');
    }
    if (take(reader, "\\left") || take(reader, "\\right") || take(reader, "\\bigl") ||
        take(reader, "\\bigr"))
        return read_atom(reader);
    const char *made;
    if (take(reader, "\\frac")) {
        const char *above = read_atom(reader);
        made = text_of(pool, "<mfrac>%s%s</mfrac>", above, read_atom(reader));
    } else if (take(reader, "\\sqrt")) {
        made = text_of(pool, "<msqrt>%s</msqrt>", read_atom(reader));
    } else if (take(reader, "\\dot") || take(reader, "\\ddot")) {
        const char *dots = reader->at[-4] == 'd' ? "¨" : "˙";
        made =
            text_of(pool, "<mover accent=\"true\">%s<mo>%s</mo></mover>", read_atom(reader), dots);
    } else if (take(reader, "\\text") || take(reader, "\\operatorname")) {
        made = text_of(pool, "<mtext>%s</mtext>", read_verbatim(reader));
    } else if (take(reader, "\\mathit")) {
        made = read_atom(reader);
    } else if (take(reader, "\\begin{bmatrix}")) {
        made = read_matrix(reader);
    } else if (take(reader, "\\_")) {
        made = "<mtext>_</mtext>";
    } else {
        size_t length = 1;
        while (isalpha((unsigned char)reader->at[length])) length++;
        bool greek;
        const char *letter = letter_of_command(reader->at + 1, length - 1, &greek);
        reader->at += length;
        if (!letter) return "<mrow></mrow>";
        if (!greek && !strstr("∂∇", letter)) return as_operator(reader, letter);
        made = text_of(pool, "<mi%s>%s</mi>",
                       greek && islower((unsigned char)reader->at[1 - (long)length])
                           ? ""
                           : " mathvariant=\"normal\"",
                       letter);
    }
    reader->operand = true;
    return made;
}

static const char *read_atom(Reader *reader) {
    skip_blanks(reader);
    const char *at = reader->at;
    if (*at == '\\') return read_command(reader);
    if (ends_row(at)) return "<mrow></mrow>";
    if (take(reader, "{")) {
        const char *row = read_row(reader);
        take(reader, "}");
        reader->operand = true;
        return row;
    }
    if (take(reader, "-")) return as_operator(reader, "−");
    int length = isdigit((unsigned char)*at) ? (int)strspn(at, "0123456789.") : 1;
    while (((unsigned char)at[length] & 0xC0) == 0x80) length++;
    reader->at += length;
    if (ispunct((unsigned char)*at))
        return as_operator(reader, *at == '<'   ? "&lt;"
                                   : *at == '>' ? "&gt;"
                                                : text_of(reader->pool, "%c", *at));
    reader->operand = true;
    return text_of(reader->pool, isdigit((unsigned char)*at) ? "<mn>%.*s</mn>" : "<mi>%.*s</mi>",
                   length, at);
}

/* An atom with its primes, its subscript and its power. */
static const char *read_item(Reader *reader) {
    const char *base = read_atom(reader), *below = NULL, *above = NULL, *primes = "";
    const bool operand = reader->operand;
    for (skip_blanks(reader); *reader->at && strchr("'_^", *reader->at); skip_blanks(reader)) {
        const char mark = *reader->at++;
        if (mark == '\'')
            primes = text_of(reader->pool, "%s′", primes);
        else
            *(mark == '_' ? &below : &above) = read_atom(reader);
    }
    reader->operand = operand;
    if (*primes) base = text_of(reader->pool, "<mrow>%s<mtext>%s</mtext></mrow>", base, primes);
    if (!below && !above) return base;
    const char *tag = !above ? "msub" : below ? "msubsup" : "msup";
    return text_of(reader->pool, "<%s>%s%s%s</%s>", tag, base, below ? below : "",
                   above ? above : "", tag);
}

void put_mathml(FILE *stream, const char *formula, bool displayed) {
    FG_SCRATCH(pool, &(FgError){0});
    Reader reader = {&pool, formula, false};
    const char *opening = displayed ? "<math displaystyle=\"true\">" : "<math>";
    const bool breaks = displayed && !strstr(formula, "\\begin{");
    fputs(opening, stream);
    for (skip_blanks(&reader); *reader.at; skip_blanks(&reader)) {
        if (breaks && reader.operand && strchr("+-=", *reader.at))
            fprintf(stream, "</math><wbr>%s", opening);
        if (ends_row(reader.at))
            reader.at++;
        else
            fputs(read_item(&reader), stream);
    }
    fputs("</math>", stream);
}
