#include "base/machine.h"

#include "base/parallel.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GROUPS "/sys/fs/cgroup"

enum { LONGEST_PATH = 1024 };

/* The first two numbers in a file of a group; 0 for one that is missing, or is a word. */
static void read_numbers(const char *root, const char *group, const char *name, double numbers[2]) {
    char text[2 * LONGEST_PATH], *rest = text;
    snprintf(text, sizeof text, "%s%s/%s", root, group, name);
    FILE *file = fopen(text, "re");
    if (!file || !fgets(text, sizeof text, file)) *text = '\0';
    if (file) fclose(file);
    for (int i = 0; i < 2; i++) numbers[i] = (double)strtoll(rest, &rest, 10);
}

double fg_installed_bytes(void) {
    const double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double limit[2];
    read_numbers(GROUPS, "", "memory.max", limit);
    return *limit > 0 && *limit < machine ? *limit : machine;
}

/* The second version of control groups has one file, and the first has two in a tree of its own. */
static double quota_of(const char *root, const char *group) {
    char tree[LONGEST_PATH];
    double quota[2], period[2];
    read_numbers(root, group, "cpu.max", quota);
    if (quota[0] > 0 && quota[1] > 0) return quota[0] / quota[1];
    snprintf(tree, sizeof tree, "%s/cpu", root);
    read_numbers(tree, group, "cpu.cfs_quota_us", quota);
    if (*quota <= 0) return HUGE_VAL;
    read_numbers(tree, group, "cpu.cfs_period_us", period);
    return *period > 0 ? *quota / *period : HUGE_VAL;
}

double fg_processor_quota(const char *root, const char *groups) {
    double least = quota_of(root, "");
    char line[LONGEST_PATH];
    FILE *file = fopen(groups, "re");
    while (file && fgets(line, sizeof line, file)) {
        char *group = strchr(line, '/');
        if (!group || !(strstr(line, "::") || strstr(line, "cpu,") || strstr(line, "cpu:")))
            continue;
        for (group[strcspn(group, "\n")] = '\0'; strlen(group) > 1; *strrchr(group, '/') = '\0')
            least = fmin(least, quota_of(root, group));
    }
    if (file) fclose(file);
    return least;
}

int fg_allowed_threads(void) {
    const int threads = fg_thread_limit();
    if (threads == 1 || getenv("OMP_NUM_THREADS")) return threads;
    return (int)fmax(1, fmin(threads, round(fg_processor_quota(GROUPS, "/proc/self/cgroup"))));
}
