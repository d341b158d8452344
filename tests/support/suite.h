/* The main function of a unit test program. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>

/* Calls `add_tests` on a new test case, runs it, and returns the exit status. */
int run_suite(const char *name, void (*add_tests)(TCase *tests));

#endif
