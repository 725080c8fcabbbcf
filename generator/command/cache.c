#include "command/cache.h"

#include "support/files.h"
#include "support/home.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <utime.h>

enum { CACHE_BYTES = 500 << 20, LEAST_ENTRY_BYTES = 100 << 10, SECONDS_IN_USE = 3600 };

static void digest_word(Digest *digest, uint64_t word) {
    uint64_t *w = digest->words;
    w[0] = (w[0] ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    w[0] ^= w[0] >> 32;
    w[1] = (w[1] + w[0] + 1) * UINT64_C(0xbf58476d1ce4e5b9);
    w[1] ^= w[1] >> 29;
}

void digest_bytes(Digest *digest, const void *bytes, size_t size) {
    uint64_t word;
    size_t done = 0;
    for (; done + sizeof word <= size; done += sizeof word) {
        memcpy(&word, (const char *)bytes + done, sizeof word);
        digest_word(digest, word);
    }
    word = 0;
    memcpy(&word, (const char *)bytes + done, size - done);
    digest_word(digest, word);
    digest_word(digest, size);
}

void digest_text(Digest *digest, const char *text) {
    digest_bytes(digest, text ? text : "", text ? strlen(text) + 1 : 0);
}

static void digest_version(Digest *digest, const char *path) {
    struct stat status = {0};
    stat(path, &status);
    const int64_t version[] = {(int64_t)status.st_ino, status.st_size, status.st_mtim.tv_sec,
                               status.st_mtim.tv_nsec};
    digest_bytes(digest, version, sizeof version);
}

Digest digest_of_tools(FgPool *pool) {
    Digest digest = {{0}};
    digest_version(&digest, "/proc/self/exe");
    digest_version(&digest, text_of(pool, "%s/libruntime.a", home_library(pool)));
    return digest;
}

static bool is_usable(FgPool *pool, const char *folder) {
    make_folder(pool, folder);
    return is_folder(folder) && access(folder, W_OK | X_OK) == 0;
}

static const char *cache_folder(FgPool *pool) {
    static const char *const choices[][2] = {
        {"FEMGEN_CACHE", ""}, {"XDG_CACHE_HOME", "/femgen"}, {"HOME", "/.cache/femgen"}};
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        const char *base = getenv(choices[i][0]);
        const char *folder = base && *base ? text_of(pool, "%s%s", base, choices[i][1]) : NULL;
        if (folder && is_usable(pool, folder)) return folder;
    }
    /* Programs are run from here, so in a shared place it must be ours alone. */
    const char *folder = text_of(pool, "/tmp/femgen-%u", (unsigned)geteuid());
    struct stat status;
    mkdir(folder, 0700);
    if (lstat(folder, &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
        (status.st_mode & 022))
        stop(FG_NO_ANSWER, NULL, "found no folder for its cache; set FEMGEN_CACHE to one");
    return folder;
}

static const char *digest_name(FgPool *pool, Digest digest) {
    return text_of(pool, "%016" PRIx64 "%016" PRIx64, digest.words[0], digest.words[1]);
}

const char *cache_entry(FgPool *pool, Digest digest, const char *ending) {
    return text_of(pool, "%s/femgen-%s%s", cache_folder(pool), digest_name(pool, digest), ending);
}

bool cache_holds(const char *entry) {
    utime(entry, NULL);
    return access(entry, X_OK) == 0;
}

typedef struct {
    const char *path;
    struct stat status;
} Entry;

static int newest_first(const void *a, const void *b) {
    const time_t first = ((const Entry *)a)->status.st_mtime,
                 second = ((const Entry *)b)->status.st_mtime;
    return (first < second) - (first > second);
}

static void prune(FgPool *pool, const char *folder) {
    Entry *entries = NULL;
    int count = 0;
    const Texts listing = list_folder(pool, folder, "");
    for (int i = 0; i < listing.count; i++) {
        const char *name = listing.items[i];
        Entry entry = {.path = text_of(pool, "%s/%s", folder, name)};
        if (strncmp(name, "femgen-", 7) != 0 || lstat(entry.path, &entry.status) != 0) continue;
        if (time(NULL) - entry.status.st_mtime < SECONDS_IN_USE) continue;
        if (strncmp(name, "femgen-workshop-", 16) == 0) remove_tree(pool, entry.path);
        if (ends_with(name, ".solver") || ends_with(name, ".record"))
            *APPEND(pool, entries, count) = entry;
    }
    if (count) qsort(entries, (size_t)count, sizeof *entries, newest_first);
    int64_t kept = 0;
    for (int i = 0; i < count; i++) {
        kept += entries[i].status.st_size + LEAST_ENTRY_BYTES;
        if (kept > CACHE_BYTES) unlink(entries[i].path);
    }
}

const char *cache_workshop(FgPool *pool) {
    const char *folder = cache_folder(pool);
    prune(pool, folder);
    char *workshop = text_of(pool, "%s/femgen-workshop-XXXXXX", folder);
    if (!mkdtemp(workshop))
        stop(FG_NO_ANSWER, folder, "cannot make a folder here: %s", strerror(errno));
    return workshop;
}

/* Of the request, the binary and the inputs' contents or absence; NULL if one cannot be read. */
static const char *seal_of(FgPool *pool, Digest digest, const char *binary, Texts inputs) {
    FG_SCRATCH(scratch, pool->error);
    digest_text(&digest, binary);
    for (int i = 0; i < inputs.count; i++) {
        FgText content;
        digest_text(&digest, inputs.items[i]);
        if (access(inputs.items[i], F_OK) != 0) continue;
        if (!fg_read_bytes(&scratch, inputs.items[i], &content)) return NULL;
        digest_bytes(&digest, content.bytes, content.size);
    }
    return digest_name(pool, digest);
}

/* A file that changed since this program began may not be what it read. */
static bool is_settled(const char *path, struct timespec began) {
    struct stat status;
    if (stat(path, &status) != 0) return true;
    return S_ISREG(status.st_mode) &&
           (status.st_ctim.tv_sec < began.tv_sec ||
            (status.st_ctim.tv_sec == began.tv_sec && status.st_ctim.tv_nsec <= began.tv_nsec));
}

/* Its lines are the seal, the binary and the inputs. */
void cache_record(FgPool *pool, Digest request, struct timespec began, const char *binary,
                  Texts inputs) {
    for (int i = 0; i < inputs.count; i++)
        if (!is_settled(inputs.items[i], began)) return;
    const char *seal = seal_of(pool, request, binary, inputs);
    if (seal)
        write_text(pool, cache_entry(pool, request, ".record"),
                   text_of(pool, "%s\n%s\n%s\n", seal, binary, texts_join(pool, inputs, "\n")));
}

const char *cache_recall(FgPool *pool, Digest request) {
    FgText record;
    if (!fg_read_bytes(pool, cache_entry(pool, request, ".record"), &record)) return NULL;
    const Texts lines = lines_of(pool, record.bytes);
    if (lines.count < 2) return NULL;
    const char *binary = lines.items[1];
    const char *seal = seal_of(pool, request, binary, (Texts){lines.count - 2, lines.items + 2});
    return seal && strcmp(seal, lines.items[0]) == 0 && cache_holds(binary) ? binary : NULL;
}
