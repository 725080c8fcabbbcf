/* Shape functions and their derivatives on the reference cell.
 *
 * Derivatives are numbered in slots, by their order: the value, the first derivative along each
 * axis, the second ones, and so on. So the derivatives of some orders are a run of slots. */
#ifndef FG_SPACE_BASIS_H
#define FG_SPACE_BASIS_H

#include "contract/element.h"
#include "contract/kernel.h"
#include "space/quadrature.h"

/* Between a slot and how often it differentiates along each axis. */
int fg_slot_of(int dimension, const uint8_t derivative[3]);
void fg_slot_derivative(int dimension, int slot, uint8_t derivative[3]);

/* [count][slots][dof_count] */
double *fg_tabulate(FgPool *pool, const FgElement *element, int slots, int count,
                    const double (*points)[3]);

/* The table that `basis` asks for, at the rule's points: of the element, or if that is NULL of the
 * map of that shape and order. */
double *fg_tabulate_basis(FgPool *pool, FgBasis basis, const FgElement *element, FgShape shape,
                          int order, const FgRule *rule);

/* The node of a map of that order that has the most weight at a reference point. */
int fg_nearest_node(FgShape shape, int order, const double xi[3]);

/* The points along one axis of a product rule, in which x runs fastest. */
int fg_points_per_axis(int dimension, const FgRule *rule);

#endif
