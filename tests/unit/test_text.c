#include "base/csv.h"
#include "base/escape.h"
#include "base/suggest.h"
#include "unit.h"

#include <string.h>

#define BYTES(text)                                                                                \
    { "k.csv", text, sizeof(text) - 1 }

static FgError error;

static void expect_message(const char *text) {
    ck_assert_msg(error.status == FG_BAD_INPUT && strstr(error.message, text), "'%s' lacks '%s'",
                  error.message, text);
}

START_TEST(every_encoding_gives_the_same_text) {
    const FgText files[] = {BYTES("k é€\nx\n"),
                            BYTES("\xEF\xBB\xBFk é€\r\nx\r\n\x1A"),
                            BYTES("k \xE9\x80\rx\r"),
                            BYTES("\xFF\xFEk\0 \0\xE9\0\xAC\x20\r\0\n\0x\0\n\0"),
                            BYTES("\xFE\xFF\0k\0 \0\xE9\x20\xAC\0\n\0x\0\n"),
                            BYTES("k\0 \0\xE9\0\xAC\x20\n\0x\0\n\0")};
    FgPool pool = fg_pool(&error);
    FgText text;
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        ck_assert_msg(fg_decode_text(&pool, &files[i], &text), "%zu: %s", i, error.message);
        ck_assert_str_eq(text.bytes, "k é€\nx\n");
    }
    ck_assert(fg_decode_text(&pool, &(FgText)BYTES("\xFF\xFE\x35\xD8\x06\xDF"), &text));
    ck_assert_str_eq(text.bytes, "\xF0\x9D\x9C\x86");
    ck_assert(!fg_decode_text(&pool, &(FgText)BYTES("some text\nand \0 more"), &text));
    expect_message("k.csv:2: this is not a text file");
    ck_assert(!fg_decode_text(&pool, &(FgText)BYTES("PK\3\4xl/workbook"), &text));
    expect_message("workbook");
    fg_pool_free(&pool);
}

START_TEST(json_replaces_what_is_not_utf8) {
    char text[100] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    /* A stray byte, an overlong zero, a surrogate, and a character cut short by the end. */
    fg_put_json_string(stream, "é€𝜆 \x80 \xE0\x80\x80 \xED\xA0\x80 \xE2\x82");
    fclose(stream);
    ck_assert_str_eq(text, "\"é€𝜆 \\ufffd \\ufffd \\ufffd \\ufffd\"");
}

/* Reads a table of two rows and two columns. */
static bool read_table(const char *text, double values[4], int *k_column) {
    FgPool pool = fg_pool(&error);
    FgCsv table;
    bool done = fg_csv_parse(&pool, &(FgText){"k.csv", text, strlen(text)}, &table);
    for (int i = 0; done && i < 2 * table.rows && i < 4; i++)
        done = fg_csv_number(&table, i / 2, i % 2, &values[i], &error);
    ck_assert_msg(!done || (table.rows == 2 && table.columns == 2), "the size of %s", text);
    *k_column = fg_csv_column(&table, "k");
    fg_pool_free(&pool);
    return done;
}

START_TEST(tables_as_people_save_them_read_as_the_clean_one) {
    const char *const texts[] = {
        "T,k\n0,0.5\n-10,1250\n",
        "0,.5\n-1e1,1250",
        "\xEF\xBB\xBFT;K\r\n0;0,5\r\n-10;1250\r\n",
        "sep=;\nT;k\n0;0,5\n-10,000;1.250,0\n",
        "Conductivity of steel,,\n,,\n T , k ,\n0, 0.5,\n\n-10, 1250,\n,,\n",
        "Steel, annealed\nT,k\n[C],[W/m K]\n0,0.5\n-10,1250\n",
        "Table 1\n0\t0.5\n-10\t1250\n",
        "Steel, annealed, rolled, cold\n\nT,k\n0,0.5\n-10,1250\n",
        "2024 survey\nT;k\n0;0,5\n-10;1250\n",
        "# T k\n  0   0.5\n-10  1250  \n",
        "\"T, in C\",\"k\"\n\"0\",\"0,5\"\n\"-10\",\"1250\"\n",
        "T,k\n0,0.5\n−10,\"1,250\"\n",
        ";;\n;T;k\n;0;0,5\xC2\xA0\n;-10;1250;checked\n",
        "0,\t0.5\n-10,\t1250\n"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        double values[4] = {0};
        int column;
        ck_assert_msg(read_table(texts[i], values, &column), "%zu: %s", i, error.message);
        ck_assert_msg(values[0] == 0 && values[1] == 0.5 && values[2] == -10 && values[3] == 1250,
                      "%s", texts[i]);
        ck_assert_msg(column == (strpbrk(texts[i], "kK") && *texts[i] != '#' ? 1 : -1), "%s",
                      texts[i]);
    }
}

START_TEST(doubtful_tables_are_refused_with_the_cause) {
    const char *const cases[][2] = {
        {"", "empty"},
        {"T,k\n", "no row holds numbers"},
        {"T,k\n0,0,5\n1,2\n",
         "k.csv:2: this row has 3 cells, but line 1 has 2; numbers with decimal"},
        {"T\tk\n0\t1,250\n1\t2\n", "'1,250' could mean 1250 or 1.25"},
        {"T;k\n0,5;1.250\n1;2\n", "'1.250' could mean 1.25 or 1250"},
        {"O,1\n1,2\n", "k.csv:1: in column 1, 'O' is not"},
        {"T,k\n0,1\n#N/A,2\n", "k.csv:3: in the column 'T', '#N/A'"},
        {"T,k\n0,1\n#DIV/0!,2\n", "k.csv:3:"},
        {"T,k\n0,nan\n1,2\n", "not a finite number"},
        {"T,k\n0\n1,2\n", "k.csv:2: in the column 'k', a number is missing"},
        {"T,k\n0,\"1\n1,2\n", "k.csv:2: a quotation mark"},
        {"a;1\nb;2\nT;k\n;;3p;x\n", "k.csv:3: nothing stands under"},
        {"k,k\n0,1\n1,2\n", "two columns are called 'k'"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double values[4];
        int column;
        ck_assert_msg(!read_table(cases[i][0], values, &column), "%s", cases[i][0]);
        expect_message(cases[i][1]);
    }
}

START_TEST(the_nearest_word_is_suggested) {
    const char *const known[] = {"left", "right", "conductivity", "k"};
    const char *const cases[][2] = {
        {"lfet", "; did you mean 'left'? Known: left, right, conductivity, k"},
        {"RIGHT", "did you mean 'right'"},
        {"conduct", "did you mean 'conductivity'"},
        {"K", "did you mean 'k'"},
        {"q", "no. Known: left"},
        {"velocity", "no. Known: left"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        fg_error_set(&error, FG_BAD_INPUT, "no");
        fg_suggest(&error, cases[i][0], known, 4);
        expect_message(cases[i][1]);
    }
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_encoding_gives_the_same_text);
    tcase_add_test(tests, json_replaces_what_is_not_utf8);
    tcase_add_test(tests, tables_as_people_save_them_read_as_the_clean_one);
    tcase_add_test(tests, doubtful_tables_are_refused_with_the_cause);
    tcase_add_test(tests, the_nearest_word_is_suggested);
}
