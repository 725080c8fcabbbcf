#include "base/machine.h"
#include "unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* A folder has no text. Each list is made in order, and removed backwards. */
typedef struct {
    const char *name, *text;
} Entry;

static const struct {
    double quota;
    Entry entries[6];
} TREES[] = {{HUGE_VAL, {{"groups", "0::/\n"}, {"cpu.max", "max 100000\n"}}},
             {1.5, {{"groups", "0::/\n"}, {"cpu.max", "150000 100000\n"}}},
             {2,
              {{"groups", "0::/a/b\n"},
               {"a", NULL},
               {"a/b", NULL},
               {"a/cpu.max", "100000 50000\n"},
               {"a/b/cpu.max", "400000 100000\n"}}},
             {0.5,
              {{"groups", "5:memory:/m\n3:cpu,cpuacct:/\n"},
               {"cpu", NULL},
               {"cpu/cpu.cfs_quota_us", "50000\n"},
               {"cpu/cpu.cfs_period_us", "100000\n"}}},
             {HUGE_VAL, {{"cpu", NULL}, {"cpu/cpu.cfs_quota_us", "-1\n"}}}};

START_TEST(the_least_quota_of_the_groups_holds) {
    char root[] = "/tmp/femgen-groups-XXXXXX", path[100];
    const Entry *entry = TREES[_i].entries;
    ck_assert_ptr_nonnull(mkdtemp(root));
    for (; entry->name; entry++) {
        snprintf(path, sizeof path, "%s/%s", root, entry->name);
        FILE *file = entry->text ? fopen(path, "w") : NULL;
        ck_assert(file ? fputs(entry->text, file) >= 0 && fclose(file) == 0
                       : mkdir(path, 0700) == 0);
    }
    snprintf(path, sizeof path, "%s/groups", root);
    const double quota = fg_processor_quota(root, path);
    while (entry-- > TREES[_i].entries) {
        snprintf(path, sizeof path, "%s/%s", root, entry->name);
        remove(path);
    }
    remove(root);
    ck_assert(quota == TREES[_i].quota);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_least_quota_of_the_groups_holds, 0,
                        sizeof TREES / sizeof *TREES);
}
