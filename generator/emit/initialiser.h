/* Constant data printed as C initialisers, from tables that list each structure's members. */
#ifndef FEMGEN_EMIT_INITIALISER_H
#define FEMGEN_EMIT_INITIALISER_H

#include "emit/emitter.h"

typedef struct Member Member;

/* One of the last four says how a value is printed, unless it is of a plain type below. */
typedef struct {
    const char *name;
    size_t size;
    const Member *members;          /* ends with one that has no name */
    const char *const *enumerators; /* without their "FG_" */
    const char *(*text)(Emitter *emitter, const void *value);
    const char *(*define)(Emitter *emitter, const void *value, const char *name); /* its owner's */
} CType;

struct Member {
    const char *name;
    size_t offset, size; /* an array in place is larger than its type */
    const CType *type;
    /* A pointer to an array has its length in an int member, or from a function. */
    bool points;
    size_t count_offset;
    int64_t (*count)(const FgProblem *problem);
    const char *(*emit)(Emitter *emitter); /* for what only a compiled solver has */
    const char *(*derive)(Emitter *emitter, const void *owner, const char *name);
};

extern const CType bool_type, uint8_t_type, int_type, int64_t_type, double_type, string_type;

/* NULL if the value is all zero. The arrays and functions that it points to are written to
 * problem.c first, under `name` and the members that lead to them. */
const char *initialiser(Emitter *emitter, const CType *type, const void *value, const char *name);

// NOLINTBEGIN(bugprone-macro-parentheses)
#define PRINTED_BY(name, T, function) const CType name##_type = {#T, sizeof(T), .text = function}
#define ENUMERATION(T, ...)                                                                        \
    const CType T##_type = {#T, sizeof(int), .enumerators = (const char *const[]){__VA_ARGS__}}
#define STRUCTURE(T, ...)                                                                          \
    const CType T##_type = {#T, sizeof(T), .members = (const Member[]){__VA_ARGS__, {0}}}

// clang-format off
#define PLAIN_TYPE(value)                                                                          \
    _Generic(value, bool: &bool_type, uint8_t: &uint8_t_type, int: &int_type, unsigned: &int_type, \
             int64_t: &int64_t_type, size_t: &int64_t_type, double: &double_type,                  \
             const char *: &string_type)
#define LOCATION(T, member) #member, offsetof(T, member), sizeof(__typeof__(((T *)0)->member))

/* The members of a structure T: a number or a string; one or more of a type; a pointer to an array
 * as long as an earlier member says; the same, with that member; a pointer to an array whose length
 * a function gives; what a function emits; and what one derives from the whole T. */
#define PLAIN(T, member) {LOCATION(T, member), .type = PLAIN_TYPE(((T *)0)->member)}
#define TYPED(T, member, of) {LOCATION(T, member), .type = &of##_type}
#define SIZED(T, member, of, length)                                                               \
    {LOCATION(T, member), &of##_type, true, .count_offset = offsetof(T, length)}
#define LIST(T, member, of, length) PLAIN(T, length), SIZED(T, member, of, length)
#define ARRAY(T, member, of, length) {LOCATION(T, member), &of##_type, true, .count = length}
#define EMITTED(T, member, function) {LOCATION(T, member), .emit = function}
#define DERIVED(T, member, function) {LOCATION(T, member), .derive = function}
// clang-format on
// NOLINTEND(bugprone-macro-parentheses)

#endif
