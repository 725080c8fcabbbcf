/* Integrals over facets inside the mesh, which are taken in the cells that the normal leaves. */
#ifndef FG_MODEL_INTERFACE_H
#define FG_MODEL_INTERFACE_H

#include "model/engine.h"

/* Warns if the integrand, which is the quantity's `probe`, has another value across them. */
bool fg_check_interface(FgModel *model, const FgQuantity *quantity);

#endif
