/* One entry of an audit file: the typed table and the right one, in the same symbols and units. */
#ifndef FEMGEN_AUDIT_ENTRY_H
#define FEMGEN_AUDIT_ENTRY_H

#include "audit/reading.h"
#include "audit/spec_table.h"

enum { AUDIT_WORK = 40000000 };

typedef struct {
    Algebra *algebra;
    Catalog *catalog;
    Ring *ring;
    const char *path;
    const Value *value;

    Exprs given, values; /* by `where` */
    Typed typed;
    Expr scale;
    Reading stated, reading; /* before and after its symbols are read */

    bool of_spec;
    StandardRequest request;
    Standard standard;
    SpecTable source;   /* its table is the right one, however that was had */
    bool on_mesh;       /* a cell's size is put as that of the spec's mesh */
    const int *by_node; /* femgen's row for each typed one, if those go node by node */
    Exact unit;         /* c^2 + s^2, or NULL */
    Table right;        /* like typed.table, if that has the right size */
} Entry;

/* From the members up to `value`. These stop at bad input. */
void entry_read(Entry *entry);

/* Reads the symbols and finds the right table, unless that leaves a doubt. If the reading then
 * `has_other`, the entry may be taken again in that way. */
void entry_take(Entry *entry, bool other);

/* An expression in the right table's own symbols, as the entry has it. */
Expr entry_expr(const Entry *entry, Expr e);

/* A value in the coordinates that the table was typed in, such as ξ; itself if those are x, y, z.
 */
Exact entry_in_own_coordinates(const Entry *entry, Exact a);

/* The rows and columns that were typed, of a table in femgen's order. */
Table entry_picked(const Entry *entry, Table table);

/* The same, in the entry's symbols, times its factor and in the units of its scale. */
Table entry_comparable(const Entry *entry, Table table);

/* The scale over the factor. */
Expr entry_units(const Entry *entry);

/* femgen's number, from 1, for a typed row. */
long entry_row_number(const Entry *entry, int row);

const char *entry_origin(const Entry *entry, const char *key);

#endif
