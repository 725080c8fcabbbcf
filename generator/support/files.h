/* Files, for a program that stops when it cannot have them. */
#ifndef FEMGEN_SUPPORT_FILES_H
#define FEMGEN_SUPPORT_FILES_H

#include "base/text.h"
#include "support/texts.h"

bool is_folder(const char *path);

FgText read_file(FgPool *pool, const char *path);

/* With the folders above it, as far as that can be done. */
void make_folder(FgPool *pool, const char *path);

/* Whole or not at all, making its folder if need be. */
void write_file(FgPool *pool, const char *path, FgText content);
void write_text(FgPool *pool, const char *path, const char *text);
void write_program(FgPool *pool, const char *path, FgText content);

/* Follows no symbolic link. */
void remove_tree(FgPool *pool, const char *path);

/* The sorted names in a folder, but for hidden ones, that end in `ending`. */
Texts list_folder(FgPool *pool, const char *folder, const char *ending);

bool ends_with(const char *text, const char *ending);
const char *without_folders(const char *path); /* NULL stays NULL */

#endif
