/* Users' text stays text: one function for each language that the runtime writes. */
#ifndef FG_BASE_ESCAPE_H
#define FG_BASE_ESCAPE_H

#include <stdio.h>

/* A quoted string, also safe inside an HTML script element. */
void fg_put_json_string(FILE *stream, const char *text);

/* A number, or null if it is not finite. */
void fg_put_json_number(FILE *stream, double value);

/* Text or an attribute's value in XML, SVG or HTML. */
void fg_put_xml_text(FILE *stream, const char *text);

/* A field, quoted where needed, that a spreadsheet will not take for a formula. */
void fg_put_csv_field(FILE *stream, const char *text);

#endif
