/* The pictures of an HTML page. On any other, these do nothing. */
#ifndef FEMGEN_TEXTBOOK_FIGURES_H
#define FEMGEN_TEXTBOOK_FIGURES_H

#include "textbook/lesson.h"
#include "textbook/page.h"

void draw_shape_functions(Page *page, const Element *element, Algebra *algebra);

/* With the numbers of its cells and of the first field's nodes. */
void draw_mesh(Page *page, Lesson *lesson);

/* As the solver finds it: the steady state, some times, or the modes. */
void draw_solution(Page *page, Lesson *lesson);

#endif
