/* Laying what the user says about a file over what the file says. */
#ifndef APPS_CONTAINER_HINTS_H
#define APPS_CONTAINER_HINTS_H

#include "container/reader.h"

/* Only in a `bare` file can hints change the size or the number of the words. */
int hints_apply(const sample_hints *hints, bool bare, const char *file_name,
                sample_description *description);

#endif
