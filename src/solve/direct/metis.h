/* METIS, which CHOLMOD and UMFPACK call for an ordering, takes over SIGTERM and SIGABRT and reseeds
 * `rand`. To put them back afterwards would not do: meanwhile a signal would end the program, and
 * its other threads would lose their random numbers. So METIS's own table of imported functions is
 * pointed at stand-ins that touch nothing outside the calling thread. */
#ifndef FG_SOLVE_DIRECT_METIS_H
#define FG_SOLVE_DIRECT_METIS_H

enum { FG_METIS_STAND_INS = 5 };

typedef struct {
    int turn;
    void (*imported[FG_METIS_STAND_INS])(void); /* what the table does not hold at present */
} FgMetisFence;

FgMetisFence fg_fence_metis(void);
void fg_release_metis(FgMetisFence *fence);

/* Fences METIS in until the scope is left. The threads of a process take turns. */
#define FG_FENCE_METIS                                                                             \
    __attribute__((cleanup(fg_release_metis), unused)) FgMetisFence fence = fg_fence_metis()

#endif
