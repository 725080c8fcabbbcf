#include "linear/options.h"

const char *fg_method_name(FgMethod method) {
    static const char *const names[] = {"auto", "band", "direct", "cg", "gmres", "bicgstab"};
    return names[method];
}
