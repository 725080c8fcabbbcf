#include "support/files.h"

#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

FgText read_file(FgPool *pool, const char *path) {
    FgText content;
    if (!fg_read_bytes(pool, path, &content)) stop_with(pool->error);
    return content;
}

static void make_folder_of(FgPool *pool, const char *path) {
    const char *slash = strrchr(path, '/');
    if (slash && slash > path) make_folder(pool, text_of(pool, "%.*s", (int)(slash - path), path));
}

void make_folder(FgPool *pool, const char *path) {
    if (is_folder(path)) return;
    make_folder_of(pool, path);
    mkdir(path, 0777); /* a failure shows when a file is opened there */
}

static void write_with_mode(FgPool *pool, const char *path, FgText content, bool program) {
    FgFile file;
    make_folder_of(pool, path);
    if (!fg_file_open(&file, path, pool->error)) stop_with(pool->error);
    fwrite(content.bytes, 1, content.size, file.stream);
    struct stat status;
    if (program && file.temporary[0] && fstat(fileno(file.stream), &status) == 0)
        fchmod(fileno(file.stream), status.st_mode | (status.st_mode & 0444) >> 2);
    if (!fg_file_commit(&file, pool->error)) stop_with(pool->error);
}

void write_file(FgPool *pool, const char *path, FgText content) {
    write_with_mode(pool, path, content, false);
}

void write_text(FgPool *pool, const char *path, const char *text) {
    write_file(pool, path, (FgText){.bytes = text, .size = strlen(text)});
}

void write_program(FgPool *pool, const char *path, FgText content) {
    write_with_mode(pool, path, content, true);
}

void remove_tree(FgPool *pool, const char *path) {
    struct stat status;
    if (lstat(path, &status) != 0) return;
    DIR *directory = S_ISDIR(status.st_mode) ? opendir(path) : NULL;
    for (const struct dirent *entry; directory && (entry = readdir(directory));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            remove_tree(pool, text_of(pool, "%s/%s", path, entry->d_name));
    if (directory) closedir(directory);
    remove(path);
}

bool ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text), ending_length = strlen(ending);
    return length >= ending_length && strcmp(text + length - ending_length, ending) == 0;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

Texts list_folder(FgPool *pool, const char *folder, const char *ending) {
    Texts listing = {0};
    DIR *directory = opendir(folder);
    if (!directory && errno == ENOENT) return listing;
    if (!directory) stop(FG_NO_ANSWER, folder, "cannot list this folder: %s", strerror(errno));
    for (const struct dirent *entry; (entry = readdir(directory));)
        if (entry->d_name[0] != '.' && ends_with(entry->d_name, ending))
            texts_add(pool, &listing, text_of(pool, "%s", entry->d_name));
    closedir(directory);
    if (listing.count)
        qsort(listing.items, (size_t)listing.count, sizeof *listing.items, compare_names);
    return listing;
}

const char *without_folders(const char *path) {
    return path && strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}
