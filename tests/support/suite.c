#include "support/suite.h"

#include <stdlib.h>

int run_suite(const char *name, void (*add_tests)(TCase *tests))
{
    TCase *const tests = tcase_create(name);
    tcase_set_timeout(tests, 600); /* only to catch a hang: no test is timed */
    add_tests(tests);
    Suite *const suite = suite_create(name);
    suite_add_tcase(suite, tests);
    SRunner *const runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
