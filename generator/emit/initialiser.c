/* Initialisers name their members and leave out those that are zero. Members are taken in the order
 * of their table, so each thing is defined before the first that points to it. */
#include "emit/initialiser.h"

#include <inttypes.h>
#include <string.h>

/* Of a line of 100 columns, less its indent and brackets. */
enum { WIDTH = 90 };

const CType bool_type = {"bool", .size = sizeof(bool)}, uint8_t_type = {"uint8_t", .size = 1};
const CType int_type = {"int", .size = sizeof(int)}, int64_t_type = {"int64_t", .size = 8};
const CType double_type = {"double", .size = sizeof(double)};
const CType string_type = {"char *const", .size = sizeof(char *)};

static const char *plain_text(Emitter *emitter, const CType *type, const void *value) {
    if (type == &string_type)
        return *(const char *const *)value ? c_string(emitter->pool, *(const char *const *)value)
                                           : NULL;
    if (type == &double_type)
        return *(const double *)value != 0
                   ? c_double(emitter->problem->algebra, *(const double *)value)
                   : NULL;
    const int64_t whole = type->size == 1     ? *(const uint8_t *)value
                          : type == &int_type ? *(const int *)value
                                              : *(const int64_t *)value;
    return !whole ? NULL : type == &bool_type ? "true" : text_of(emitter->pool, "%" PRId64, whole);
}

/* Adds an item to a list, on a new line if the last, which has `used` columns, has no room. */
static void put_item(FILE *list, const char *item, size_t *used) {
    const bool breaks = *used + strlen(item) > WIDTH;
    fprintf(list, "%s%s", !*used ? "" : breaks ? ",\n    " : ", ", item);
    *used = (breaks ? 0 : *used) + strlen(item) + 2;
}

/* Without braces; NULL if they are all zero and may be left out. */
static const char *items_text(Emitter *emitter, const CType *type, const char *items, int64_t count,
                              const char *name, bool optional) {
    FgBuffer list;
    size_t used = 0;
    buffer_open(&list);
    for (int64_t i = 0; i < count; i++, items += type->size) {
        const char *own = type->members ? text_of(emitter->pool, "%s_%" PRId64, name, i) : name;
        const char *text = initialiser(emitter, type, items, own);
        optional &= !text;
        if (type->members && used) used = WIDTH;
        put_item(list.stream, text ? text : type->members ? "{0}" : "0", &used);
    }
    const char *text = buffer_close(&list, emitter->pool);
    return optional ? NULL : text;
}

static const char *member_text(Emitter *emitter, const Member *member, const char *owner,
                               const char *name) {
    if (member->emit) return member->emit(emitter);
    const CType *type = member->type;
    if (!type || !type->define) name = text_of(emitter->pool, "%s_%s", name, member->name);
    if (!type) return member->derive(emitter, owner, name);
    const char *value = owner + member->offset;
    if (member->points) {
        const char *items = *(const char *const *)value;
        const int64_t count = member->count ? member->count(emitter->contract)
                                            : *(const int *)(owner + member->count_offset);
        if (!items || count == 0) return NULL;
        const char *text = items_text(emitter, type, items, count, name, false);
        return emit_array(emitter, type->name, name, 1, &text);
    }
    const int64_t count = (int64_t)(member->size / type->size);
    if (count == 1) return initialiser(emitter, type, value, name);
    const char *text = items_text(emitter, type, value, count, name, true);
    return text ? text_of(emitter->pool, "{%s}", text) : NULL;
}

const char *initialiser(Emitter *emitter, const CType *type, const void *value, const char *name) {
    FgPool *pool = emitter->pool;
    if (type->text) return type->text(emitter, value);
    if (type->define) return type->define(emitter, value, name);
    if (type->enumerators) return text_of(pool, "FG_%s", type->enumerators[*(const int *)value]);
    if (!type->members) return plain_text(emitter, type, value);
    FgBuffer list;
    size_t used = 0;
    buffer_open(&list);
    for (const Member *member = type->members; member->name; member++) {
        const char *text = member_text(emitter, member, value, name);
        if (text) put_item(list.stream, text_of(pool, ".%s = %s", member->name, text), &used);
    }
    const char *text = buffer_close(&list, pool);
    return used ? text_of(pool, "{%s}", text) : NULL;
}
