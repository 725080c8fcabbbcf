/*  spec.lua -> Problem -> terms -> exact tensors -+-> kernel program -> C -> folder -> solver
 *              (spec)     (form)   (element)      |   (kernel)          (emit)
 *                                                 +-> matrix, explain (textbook); audit
 */
#include "algebra/expr.h"
#include "command/command.h"
#include "support/stop.h"

#include <flint/flint.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(int count, char **words);
    const char *usage, *help;
} commands[] = {
    {"run", command_run, "SPEC [solver options]",
     "Builds the solver, with a cache, and runs it. `run SPEC --help` lists its options."},
    {"build", command_build, "SPEC [-o BINARY] [--mesh FILE] [--mpi] [--portable] [--sources DIR]",
     "Generates and compiles. --portable: for any processor of this family."},
    {"generate", command_generate, "SPEC [-o DIR] [--mesh FILE] [--mpi]",
     "Writes a folder that builds alone, anywhere, with make."},
    {"matrix", command_matrix,
     "FORM [--cell CELL] [--element NAME] [--vertices \"0,0 h,0 h,l\"] [--format F]\n"
     "         [--gauss N] [--lumped] [--plane strain] [--axisymmetric] [--thickness T]\n"
     "         [--part mass] [--dimension 3] [--set E=3e7] [--displacements \"0 0 ...\"]",
     "One exact table: mass, stiffness, advection, bending, load or shape; or, with B and D,\n"
     "      elasticity, truss, beam or frame."},
    {"explain", command_explain,
     "SPEC [--only SECTION] [--set k=2] [--cells N] [--mesh FILE] [--format F]",
     "The worked solution in exact arithmetic. F is text, markdown, latex, html or json."},
    {"audit", command_audit, "FILE [--compiled]",
     "Holds typed-in tables against the exact ones. --compiled: and against the emitted kernels."},
    {"elements", command_elements, "", "Lists the elements."},
    {"new", command_new, "NAME", "Writes NAME.lua, a commented spec to start from."},
};
enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int put_command(FILE *out, int i) {
    fprintf(out, "  femgen %s%s%s\n      %s\n", commands[i].name, *commands[i].usage ? " " : "",
            commands[i].usage, commands[i].help);
    return FG_OK;
}

static int put_help(FILE *out) {
    fputs("femgen turns a Lua spec into exact matrices and a standalone finite-element "
          "solver.\n\nUsage:\n",
          out);
    for (int i = 0; i < COMMAND_COUNT; i++) put_command(out, i);
    fputs("  femgen --help | --version\n\nExit status: 0 done, 1 no answer, 2 bad input.\n", out);
    return out == stdout ? FG_OK : FG_BAD_INPUT;
}

static int dispatch(int count, char **words) {
    if (count == 0) return put_help(stderr);
    if (asks_for_help(words[0]) || strcmp(words[0], "help") == 0) return put_help(stdout);
    if (strcmp(words[0], "--version") == 0) return puts("femgen " FEMGEN_VERSION) < 0;
    const char *names[COMMAND_COUNT + 2] = {[COMMAND_COUNT] = "--help", "--version"};
    for (int i = 0; i < COMMAND_COUNT; i++) names[i] = commands[i].name;
    const int i = ONE_OF(NULL, "command", words[0], names, COMMAND_COUNT + 2);
    if (count > 1 && asks_for_help(words[1])) return put_command(stdout, i);
    return commands[i].run(count - 1, words + 1);
}

int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* a file past the size limit is then a failed write like any other */
    stop_when_libraries_lack_memory();
    const int status = dispatch(argc - 1, argv + 1);
    flint_cleanup_master();
    if (fflush(stdout) != 0 || ferror(stdout))
        stop(FG_NO_ANSWER, NULL, "cannot write to standard output");
    return status;
}
