/* .csv: a row for each point, and for each frame in turn. */
#include "base/escape.h"
#include "base/number.h"
#include "output/format.h"

static void put_header(FILE *stream, const FgView *view, FgSeries series) {
    if (series != FG_SERIES_SINGLE) fputs(series == FG_SERIES_TIME ? "t," : "mode,", stream);
    for (int i = 0, width = fg_table_width(view); i < width; i++) {
        fg_put_csv_field(stream, fg_table_header(view, i).text);
        fputc(i < width - 1 ? ',' : '\n', stream);
    }
}

/* The caller holds the stream's lock, which is cheaper than taking it for each number. */
static void put_entry(FILE *stream, const char *text, char separator) {
    for (; *text; text++) putc_unlocked(*text, stream);
    putc_unlocked(separator, stream);
}

static bool add_rows(FgWriter *writer, const FgView *view, double stamp) {
    FILE *stream = writer->file.stream;
    if (writer->frame_count == 0) put_header(stream, view, writer->series);
    const int width = fg_table_width(view);
    const FgNumberText lead = fg_format_rounded(stamp, 15); /* three steps of 0.1 make 0.3 */
    flockfile(stream);
    for (int32_t point = 0; point < view->point_count; point++) {
        if (writer->series != FG_SERIES_SINGLE) put_entry(stream, lead.text, ',');
        for (int i = 0; i < width; i++)
            put_entry(stream, fg_format_number(fg_table_entry(view, point, i)).text,
                      i < width - 1 ? ',' : '\n');
    }
    funlockfile(stream);
    return true;
}

const FgFormat fg_csv_format = {".csv", FG_SAMPLE_VALUES, .add = add_rows};
