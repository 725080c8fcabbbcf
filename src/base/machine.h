/* What a container allows, which may be less than the machine that it shows. */
#ifndef FG_BASE_MACHINE_H
#define FG_BASE_MACHINE_H

double fg_installed_bytes(void);

/* OpenMP's default, held to the quota of processor time unless OMP_NUM_THREADS is set. */
int fg_allowed_threads(void);

/* The least quota, in processors, of a control group and those above it; infinite if none has one.
 * `root` is where the groups are mounted, and `groups` is a file like /proc/self/cgroup. */
double fg_processor_quota(const char *root, const char *groups);

#endif
