/* Puts a file into the program: FG_EMBED(page, "viewer/page.html") defines the bytes `page`, which
 * end at `page_end` with an added zero. The assembler looks for the file along the -I paths. */
#ifndef FG_BASE_EMBED_H
#define FG_BASE_EMBED_H

// NOLINTBEGIN(bugprone-macro-parentheses)
#define FG_EMBED(name, path)                                                                       \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n" #name                       \
            "_end:\n.byte 0\n.popsection");                                                        \
    extern __attribute__((visibility("hidden"))) const char name[], name##_end[]
// NOLINTEND(bugprone-macro-parentheses)

#endif
