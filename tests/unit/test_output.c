/* The writers, on made-up views. What VTK and a browser make of the files is in tests/problems. */
#include "base/text.h"
#include "output/base64.h"
#include "output/market.h"
#include "output/vtk_cell.h"
#include "output/vtu.h"
#include "output/writer.h"
#include "unit.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FgError error;
static FgPool pool;
static char folder[32];

static void enter_empty_folder(void) {
    pool = fg_pool(&error);
    snprintf(folder, sizeof folder, "/tmp/femgen-test-XXXXXX");
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
}

/* Returns how many files there were. */
static int leave_folder(void) {
    int count = 0;
    DIR *files = opendir(".");
    ck_assert_ptr_nonnull(files);
    for (const struct dirent *entry; files && (entry = readdir(files));)
        count += unlink(entry->d_name) == 0;
    if (files) closedir(files);
    ck_assert(chdir("/") == 0 && rmdir(folder) == 0);
    fg_pool_free(&pool);
    return count;
}

static const char *contents(const char *path) {
    FgText text;
    ck_assert_msg(fg_read_bytes(&pool, path, &text), "%s", error.message);
    return text.bytes;
}

static const double positions[] = {0, 0.5}, values[] = {1, 2, 3, 4};
static const int32_t ends[] = {0, 1};
static const FgColumn columns[] = {
    {.name = "flux", .role = FG_COLUMN_DERIVED, .components = 1, .values = values},
    {.name = "u", .rank = 1, .components = 2, .values = values},
    {.name = "u", .role = FG_COLUMN_EXACT, .rank = 1, .components = 2, .values = values}};
static const FgView rod = {.dimension = 1,
                           .space_dimension = 1,
                           .point_count = 2,
                           .coordinates = positions,
                           .block_count = 1,
                           .blocks = {{FG_INTERVAL, 1, 1, ends}},
                           .column_count = 3,
                           .columns = columns};

static void write_frames(FgWriter *writer, int count, double step, bool finish) {
    ck_assert_msg(writer, "%s", error.message);
    for (int i = 1; i <= count; i++) ck_assert(fg_writer_add(writer, &rod, i * step));
    if (finish) ck_assert(fg_writer_finish(writer, &(FgSummary){.title = "</script>{{title}}"}));
    fg_writer_free(writer);
}

START_TEST(csv_holds_positions_and_fields_only) {
    enter_empty_folder();
    write_frames(fg_writer_open("a.csv", FG_SERIES_SINGLE, 1, 0, 1, &error), 1, 1, true);
    ck_assert_str_eq(contents("a.csv"), "x,u_x,u_y\n0,1,2\n0.5,3,4\n");
    write_frames(fg_writer_open("a.csv", FG_SERIES_MODES, 1, 0, 1, &error), 2, 1, true);
    ck_assert_str_eq(contents("a.csv"), "mode,x,u_x,u_y\n1,0,1,2\n1,0.5,3,4\n2,0,1,2\n2,0.5,3,4\n");
    ck_assert_int_eq(leave_folder(), 1);
}

START_TEST(a_failed_run_leaves_the_earlier_files) {
    const char *const paths[] = {"a.csv", "a.vtu", "a.pvd", "a.pvtu", "a.html", "a.svg"};
    const int file_counts[] = {1, 1, 3, 2, 1, 1};
    enter_empty_folder();
    write_frames(fg_writer_open(paths[_i], FG_SERIES_TIME, 1, 0, 1, &error), 2, 1, true);
    const char *watched = _i == 2 ? "a_0000.vtu" : _i == 3 ? "a_p0.vtu" : paths[_i];
    const char *before = contents(watched);
    write_frames(fg_writer_open(paths[_i], FG_SERIES_TIME, 1, 0, 1, &error), 5, 0.25, false);
    ck_assert(strcmp(contents(watched), before) == 0);
    ck_assert_int_eq(leave_folder(), file_counts[_i]);
}

START_TEST(pieces_share_one_index) {
    enter_empty_folder();
    for (int piece = 2; piece >= 0; piece--)
        write_frames(fg_writer_open("a&b.pvd", FG_SERIES_TIME, 1, piece, 3, &error), 2, 0.1, true);
    ck_assert(strstr(contents("a&b.pvd"), "timestep=\"0.2\" file=\"a&#38;b_0001.pvtu\""));
    ck_assert(strstr(contents("a&b_0001.pvtu"), "Source=\"a&#38;b_0001_p2.vtu\""));
    ck_assert(strstr(contents("a&b_0001_p2.vtu"), "</VTKFile>"));
    ck_assert_ptr_null(fg_writer_open("a.csv", FG_SERIES_TIME, 1, 0, 3, &error));
    ck_assert_int_eq(error.status, FG_BAD_INPUT);
    ck_assert_int_eq(leave_folder(), 1 + 2 * (1 + 3));
}

START_TEST(vtu_keeps_a_matrix_of_four_rows_whole) {
    double entries[2 * 16];
    for (int i = 0; i < 2 * 16; i++) entries[i] = i + 1;
    FgView view = rod;
    view.column_count = 1;
    view.columns = &(FgColumn){
        .name = "m", .role = FG_COLUMN_DERIVED, .rank = 2, .components = 16, .values = entries};
    char found[4096] = "", wanted[1024] = "";
    FILE *stream = fmemopen(found, sizeof found, "w");
    ck_assert(fg_vtu_put(stream, &view, NULL, &error));
    fclose(stream);
    FgBase64 encoder = {.stream = fmemopen(wanted, sizeof wanted, "w")};
    fputs("Name=\"m\" NumberOfComponents=\"16\" format=\"binary\">\n", encoder.stream);
    fg_base64_put(&encoder, &(uint64_t){sizeof entries}, sizeof(uint64_t));
    fg_base64_put(&encoder, entries, sizeof entries);
    fg_base64_end(&encoder);
    fputs("\n</DataArray>", encoder.stream);
    fclose(encoder.stream);
    ck_assert_ptr_nonnull(strstr(found, wanted));
}

START_TEST(a_title_stays_text) {
    enter_empty_folder();
    write_frames(fg_writer_open(_i ? "a.svg" : "a.html", FG_SERIES_SINGLE, 1, 0, 1, &error), 1, 1,
                 true);
    const char *text = contents(_i ? "a.svg" : "a.html");
    ck_assert(strstr(text, "<title>&#60;/script&#62;{{title}}</title>"));
    ck_assert(!strstr(text, "</script>{{"));
    leave_folder();
}

START_TEST(market_renumbers_blocks_and_drops_zeros) {
    enter_empty_folder();
    const FgMatrix matrix = {2,
                             2,
                             2,
                             (int64_t[]){0, 2, 3},
                             (int32_t[]){0, 1, 1},
                             (double[]){1, 0, 0.1, 2, 3, 4, 0, 0, 5, 6, 7, 8}};
    ck_assert(fg_write_matrix_market("a.mtx", &matrix, (int32_t[]){2, 1, 0, 3}, &error));
    ck_assert_str_eq(contents("a.mtx"), "%%MatrixMarket matrix coordinate real general\n"
                                        "4 4 9\n3 3 1\n3 1 3\n3 4 4\n2 3 0.1\n2 2 2\n"
                                        "1 1 5\n1 4 6\n4 1 7\n4 4 8\n");
    leave_folder();
}

START_TEST(base64_gives_the_standard_examples) {
    const char *const encoded[] = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
    char text[16] = "";
    FgBase64 encoder = {.stream = fmemopen(text, sizeof text, "w")};
    for (int i = 0; i < _i; i++) fg_base64_put(&encoder, &"foobar"[i], 1);
    fg_base64_end(&encoder);
    fclose(encoder.stream);
    ck_assert_str_eq(text, encoded[_i]);
}

START_TEST(vtk_cells_use_each_point_once) {
    for (int order = 1; order <= 9; order++)
        for (int mirrored = 0; mirrored < 2; mirrored++) {
            int indices[1000], uses[1000] = {0};
            const int size = fg_lattice_size((FgShape)_i, order);
            fg_vtk_cell_points((FgShape)_i, order, mirrored, indices);
            for (int i = 0; i < size; i++) uses[indices[i]]++;
            for (int i = 0; i < size; i++) ck_assert_int_eq(uses[i], 1);
        }
}

START_TEST(the_text_summary_lines_up) {
    char text[400] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    const FgSummary summary = {
        .title = "Rod",
        .solver = "band",
        .unknowns = 4,
        .cells = 1,
        .report = {1, (FgNamedValue[]){{"λ", 1, false, values}}},
        .analysis = {1, (FgNamedValue[]){{"eigenvalues", 2, true, (double[]){9.5, 40}}}}};
    fg_summary_put_text(stream, &summary, &rod);
    fclose(stream);
    ck_assert_str_eq(text, "Rod\n4 unknowns, 1 cell, band solver\n\n"
                           "x    u_x  u_y\n0    1    2\n0.5  3    4\n\n"
                           "#  eigenvalues\n1   9.5\n2  40\n\nreport      λ  1\n");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, csv_holds_positions_and_fields_only);
    tcase_add_loop_test(tests, a_failed_run_leaves_the_earlier_files, 0, 6);
    tcase_add_test(tests, pieces_share_one_index);
    tcase_add_test(tests, vtu_keeps_a_matrix_of_four_rows_whole);
    tcase_add_loop_test(tests, a_title_stays_text, 0, 2);
    tcase_add_test(tests, market_renumbers_blocks_and_drops_zeros);
    tcase_add_loop_test(tests, base64_gives_the_standard_examples, 0, 7);
    tcase_add_loop_test(tests, vtk_cells_use_each_point_once, FG_INTERVAL, FG_SHAPE_COUNT);
    tcase_add_test(tests, the_text_summary_lines_up);
}
