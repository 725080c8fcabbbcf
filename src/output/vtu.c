#include "output/vtu.h"

#include "base/escape.h"
#include "base/number.h"
#include "mesh/project.h"
#include "output/base64.h"
#include "output/vtk_cell.h"

#include <math.h>

void fg_vtk_put_head(FILE *stream, const char *type) {
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" "
            "header_type=\"UInt64\">\n<%s>\n",
            type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian", type);
}

typedef struct {
    const char *type;
    size_t entry_size;
    FgLabel name;
    int mode; /* 0 if the name has none */
    int components;
} Array;

static const Array points_array = {"Float64", sizeof(double), {"Points"}, 0, 3};
static const Array tags_array = {"Int64", sizeof(int64_t), {"node"}, 0, 1};

static void put_tag(FILE *stream, const char *element, const Array *array, const char *ending) {
    fprintf(stream, "<%s type=\"%s\" Name=\"", element, array->type);
    fg_put_xml_text(stream, array->name.text);
    if (array->mode > 0) fprintf(stream, "_mode%d", array->mode);
    if (array->components > 1) fprintf(stream, "\" NumberOfComponents=\"%d", array->components);
    fprintf(stream, "\"%s\n", ending);
}

static void start_array(FgBase64 *encoder, const Array *array, int64_t rows) {
    const uint64_t bytes = (uint64_t)rows * (uint64_t)array->components * array->entry_size;
    put_tag(encoder->stream, "DataArray", array, " format=\"binary\">");
    fg_base64_put(encoder, &bytes, sizeof bytes);
}

static void end_array(FgBase64 *encoder) {
    fg_base64_end(encoder);
    fputs("\n</DataArray>\n", encoder->stream);
}

/* ParaView's filters want vectors of 3 and tensors of 3 x 3, whatever the dimension. */
static Array column_array(const FgColumn *column, int mode) {
    const bool fits = column->components <= 3 * (int)sqrt(column->components); /* in 3 rows */
    const int full = column->rank == 2 && fits ? 9 : column->rank == 1 ? 3 : 1;
    return (Array){"Float64", sizeof(double), fg_column_label(column, -1), mode,
                   column->components < full ? full : column->components};
}

static void put_values(FILE *stream, const Array *array, const FgColumn *column, int32_t rows) {
    FgBase64 encoder = {.stream = stream};
    const int count = column->components;
    const int width = column->rank == 2 ? (int)sqrt(count) : count;
    start_array(&encoder, array, rows);
    if (array->components == count)
        fg_base64_put(&encoder, column->values, (size_t)rows * (size_t)count * sizeof(double));
    for (int64_t row = 0; array->components != count && row < rows; row++) {
        double padded[9] = {0};
        for (int c = 0; c < count; c++)
            padded[c / width * 3 + c % width] = column->values[row * count + c];
        fg_base64_put(&encoder, padded, (size_t)array->components * sizeof(double));
    }
    end_array(&encoder);
}

void fg_vtu_put_columns(FILE *stream, const FgView *view, bool on_cells, int mode) {
    for (int c = 0; c < view->column_count; c++) {
        const FgColumn *column = &view->columns[c];
        if (column->on_cells != on_cells) continue;
        const Array array = column_array(column, mode);
        put_values(stream, &array, column, fg_column_rows(view, column));
    }
}

/* `ends` are the cell's points at the ends of its reference axes; point 0 is their origin. */
static bool is_mirrored(const FgView *view, const int32_t *points, const int ends[3]) {
    const int64_t size = view->space_dimension;
    double a[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < view->dimension; i++)
        for (int k = 0; k < view->dimension; k++)
            a[i][k] = view->coordinates[points[ends[i]] * size + k] -
                      view->coordinates[points[0] * size + k];
    double normal[3];
    fg_cross(a[1], a[2], normal);
    return fg_dot3(a[0], normal) < 0;
}

static bool put_block(FgBase64 *encoder, const FgView *view, const FgViewBlock *block,
                      FgError *error) {
    const int size = fg_lattice_size(block->shape, block->order);
    FG_SCRATCH(scratch, error);
    int *plain = FG_NEW(&scratch, int, size), *mirrored = FG_NEW(&scratch, int, size);
    int32_t *row = FG_NEW(&scratch, int32_t, size);
    if (!plain || !mirrored || !row) return false;
    int ends[3] = {0};
    for (int axis = 0; axis < view->dimension; axis++)
        ends[axis] =
            fg_corner_index(block->shape, block->order, fg_shape(block->shape)->axis_vertex[axis]);
    fg_vtk_cell_points(block->shape, block->order, false, plain);
    fg_vtk_cell_points(block->shape, block->order, true, mirrored);
    for (int64_t cell = 0; cell < block->count; cell++) {
        const int32_t *points = block->points + cell * size;
        const int *indices = is_mirrored(view, points, ends) ? mirrored : plain;
        for (int i = 0; i < size; i++) row[i] = points[indices[i]];
        fg_base64_put(encoder, row, (size_t)size * sizeof *row);
    }
    return true;
}

static bool put_cells(FILE *stream, const FgView *view, FgError *error) {
    const FgViewBlock *const first = view->blocks, *const end = first + view->block_count;
    FgBase64 encoder = {.stream = stream};
    int64_t offset = 0;
    start_array(&encoder, &(Array){"Int64", 8, {"offsets"}, 0, 1}, fg_view_cell_count(view));
    for (const FgViewBlock *block = first; block < end; block++) {
        const int size = fg_lattice_size(block->shape, block->order);
        for (int32_t cell = 0; cell < block->count; cell++) {
            offset += size;
            fg_base64_put(&encoder, &offset, sizeof offset);
        }
    }
    end_array(&encoder);
    start_array(&encoder, &(Array){"UInt8", 1, {"types"}, 0, 1}, fg_view_cell_count(view));
    for (const FgViewBlock *block = first; block < end; block++) {
        const uint8_t type = (uint8_t)fg_vtk_cell_type(block->shape, block->order);
        for (int32_t cell = 0; cell < block->count; cell++) fg_base64_put(&encoder, &type, 1);
    }
    end_array(&encoder);
    start_array(&encoder, &(Array){"Int32", 4, {"connectivity"}, 0, 1}, offset);
    for (const FgViewBlock *block = first; block < end; block++)
        if (!put_block(&encoder, view, block, error)) return false;
    end_array(&encoder);
    return true;
}

/* The attribute makes the first field the one that a viewer starts with. */
static void open_point_data(FILE *stream, const char *element, const FgView *view, int mode) {
    fprintf(stream, "<%s", element);
    if (view->column_count > 0 && !view->columns[0].on_cells && mode == 0) {
        const Array array = column_array(&view->columns[0], mode);
        fprintf(stream, " %s=\"", array.components == 3 ? "Vectors" : "Scalars");
        fg_put_xml_text(stream, array.name.text);
        fputc('"', stream);
    }
    fputs(">\n", stream);
}

/* Leaves the point data open. */
bool fg_vtu_put_start(FILE *stream, const FgView *view, const double *time, int mode,
                      FgError *error) {
    fg_vtk_put_head(stream, "UnstructuredGrid");
    if (time)
        fprintf(stream,
                "<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
                "format=\"ascii\">%s</DataArray>\n</FieldData>\n",
                fg_format_rounded(*time, 15).text);
    fprintf(stream, "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
            view->point_count, fg_view_cell_count(view));
    const FgColumn positions = {
        .rank = 1, .components = view->space_dimension, .values = view->coordinates};
    put_values(stream, &points_array, &positions, view->point_count);
    fputs("</Points>\n<Cells>\n", stream);
    if (!put_cells(stream, view, error)) return false;
    fputs("</Cells>\n<CellData>\n", stream);
    if (mode == 0) fg_vtu_put_columns(stream, view, true, 0);
    fputs("</CellData>\n", stream);
    open_point_data(stream, "PointData", view, mode);
    if (view->node_tags) {
        FgBase64 encoder = {.stream = stream};
        start_array(&encoder, &tags_array, view->point_count);
        fg_base64_put(&encoder, view->node_tags, (size_t)view->point_count * sizeof(int64_t));
        end_array(&encoder);
    }
    return true;
}

void fg_vtu_put_end(FILE *stream) {
    fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
}

bool fg_vtu_put(FILE *stream, const FgView *view, const double *time, FgError *error) {
    if (!fg_vtu_put_start(stream, view, time, 0, error)) return false;
    fg_vtu_put_columns(stream, view, false, 0);
    fg_vtu_put_end(stream);
    return true;
}

static void declare_columns(FILE *stream, const FgView *view, bool on_cells, int mode) {
    for (int c = 0; c < view->column_count; c++) {
        const Array array = column_array(&view->columns[c], mode);
        if (view->columns[c].on_cells == on_cells) put_tag(stream, "PDataArray", &array, "/>");
    }
}

void fg_pvtu_put(FILE *stream, const FgView *view, int modes, const char *stem, int pieces) {
    fg_vtk_put_head(stream, "PUnstructuredGrid");
    fputs("<PPoints>\n", stream);
    put_tag(stream, "PDataArray", &points_array, "/>");
    fputs("</PPoints>\n<PCellData>\n", stream);
    if (modes == 0) declare_columns(stream, view, true, 0);
    fputs("</PCellData>\n", stream);
    open_point_data(stream, "PPointData", view, modes);
    if (view->node_tags) put_tag(stream, "PDataArray", &tags_array, "/>");
    for (int mode = modes > 0; mode <= modes; mode++) declare_columns(stream, view, false, mode);
    fputs("</PPointData>\n", stream);
    for (int piece = 0; piece < pieces; piece++) {
        fputs("<Piece Source=\"", stream);
        fg_put_xml_text(stream, stem);
        fprintf(stream, "_p%d.vtu\"/>\n", piece);
    }
    fputs("</PUnstructuredGrid>\n</VTKFile>\n", stream);
}
