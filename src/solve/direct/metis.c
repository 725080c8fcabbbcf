#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "solve/direct/metis.h"

#include "linear/library.h"

#if defined(__GLIBC__) && defined(__LP64__)
#include <link.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef void (*Function)(void);

/* It matters only during one ordering. 128 bytes of state give the numbers that `rand` would. */
static _Thread_local struct {
    sighandler_t on_abort, on_term;
    struct random_data generator;
    int32_t state[32];
} own = {.on_abort = SIG_ERR, .on_term = SIG_ERR};

static sighandler_t *handler_of(int number) {
    return number == SIGABRT ? &own.on_abort : &own.on_term;
}

static sighandler_t own_signal(int number, sighandler_t handler) {
    const sighandler_t earlier = *handler_of(number);
    *handler_of(number) = handler;
    return earlier;
}

/* This is how METIS unwinds when it is out of memory. */
static int own_raise(int number) {
    if (*handler_of(number) == SIG_ERR) return raise(number);
    (*handler_of(number))(number);
    return 0;
}

static void own_srand(unsigned seed) {
    initstate_r(seed, (char *)own.state, sizeof own.state, &own.generator);
}

static int own_rand(void) {
    int32_t value;
    if (!own.generator.state) own_srand(1);
    random_r(&own.generator, &value);
    return value;
}

static const struct {
    const char *name;
    Function function;
} stand_ins[FG_METIS_STAND_INS] = {{"signal", (Function)own_signal},
                                   {"__sysv_signal", (Function)own_signal},
                                   {"raise", (Function)own_raise},
                                   {"srand", (Function)own_srand},
                                   {"rand", (Function)own_rand}};

/* The loader has added the base to some addresses, and on some processors to none. */
static void *loaded(const struct dl_phdr_info *object, Elf64_Addr address) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return (void *)(address < object->dlpi_addr ? address + object->dlpi_addr : address);
}

/* dl_iterate_phdr's visitor: exchanges METIS's imports with the fence's. */
static int exchange(struct dl_phdr_info *object, size_t size, void *fence) {
    (void)size;
    const char *file = strrchr(object->dlpi_name, '/');
    if (!file || strncmp(file, "/libmetis.", 10) != 0) return 0;
    const Elf64_Addr page = (Elf64_Addr)sysconf(_SC_PAGESIZE);
    Elf64_Addr tags[DT_NUM] = {0}, sealed = 0, sealed_end = 0;
    for (const Elf64_Phdr *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
         part++) {
        if (part->p_type == PT_GNU_RELRO) {
            sealed = part->p_vaddr / page * page;
            sealed_end = (part->p_vaddr + part->p_memsz) / page * page;
        }
        if (part->p_type != PT_DYNAMIC) continue;
        for (const Elf64_Dyn *entry = loaded(object, part->p_vaddr); entry->d_tag; entry++)
            if (entry->d_tag < DT_NUM) tags[entry->d_tag] = entry->d_un.d_val;
    }
    if (tags[DT_PLTREL] != DT_RELA ||
        mprotect(loaded(object, sealed), sealed_end - sealed, PROT_READ | PROT_WRITE) != 0)
        return 1;
    const Elf64_Rela *imports = loaded(object, tags[DT_JMPREL]);
    const Elf64_Sym *symbols = loaded(object, tags[DT_SYMTAB]);
    const char *names = loaded(object, tags[DT_STRTAB]);
    Function *held = ((FgMetisFence *)fence)->imported;
    for (size_t i = 0; i < tags[DT_PLTRELSZ] / sizeof *imports; i++) {
        const Elf64_Sym *symbol = &symbols[ELF64_R_SYM(imports[i].r_info)];
        for (int k = 0; symbol->st_shndx == SHN_UNDEF && k < FG_METIS_STAND_INS; k++) {
            if (strcmp(names + symbol->st_name, stand_ins[k].name) != 0) continue;
            Function *slot = loaded(object, imports[i].r_offset), earlier = *slot;
            *slot = held[k];
            held[k] = earlier;
        }
    }
    mprotect(loaded(object, sealed), sealed_end - sealed, PROT_READ);
    return 1;
}

FgMetisFence fg_fence_metis(void) {
    FgMetisFence fence = {fg_library_take_turn(FG_TURN_AT_METIS), {0}};
    for (int k = 0; k < FG_METIS_STAND_INS; k++) fence.imported[k] = stand_ins[k].function;
    if (fence.turn >= 0) dl_iterate_phdr(exchange, &fence);
    return fence;
}

void fg_release_metis(FgMetisFence *fence) {
    if (fence->turn < 0) return;
    dl_iterate_phdr(exchange, fence);
    fg_library_end_turn(fence->turn);
}

#else

FgMetisFence fg_fence_metis(void) { return (FgMetisFence){0}; }
void fg_release_metis(FgMetisFence *fence) { (void)fence; }

#endif
