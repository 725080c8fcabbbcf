/* Forms on members: lines in a plane or in space. */
#ifndef FEMGEN_FORM_MEMBER_H
#define FEMGEN_FORM_MEMBER_H

#include "form/form.h"

/* The same form, with its test and trial functions differentiated along the member, if the
 * cells are members. */
Form along_member(const Problem *problem, const Form *form);

/* t . t, which is 1. */
Expr tangent_square(const Problem *problem);

#endif
