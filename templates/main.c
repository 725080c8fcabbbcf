/* The command line of @NAME@. */
#include "contract.h"

extern const FgProblem @PREFIX@_problem;

int main(int argc, char **argv) { return fg_main(&@PREFIX@_problem, argc, argv); }
