/* The leaf for elements of high order on quadrilaterals and hexahedra, which stores no matrix. */
#ifndef FG_SYSTEM_ORDERS_H
#define FG_SYSTEM_ORDERS_H

#include "model/engine.h"

/* Whether the model's method asks for it, or leaves the choice and it is likely the quickest. */
bool fg_orders_are_tried(const FgModel *model);

/* As fg_order_operator, with the field's rigid motions for its multigrid. */
bool fg_orders_complete(FgPool *pool, FgModel *model, const FgForm *form, FgLinearOperator *op);

#endif
