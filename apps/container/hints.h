/* Laying what the user says about a file over what the file says. */
#ifndef APPS_CONTAINER_HINTS_H
#define APPS_CONTAINER_HINTS_H

#include "cli/arguments.h"
#include "container/description.h"

/* What the user says about the file, which overrides what it says itself. NULL for nothing. */
typedef struct sample_hints {
    const char *container;
    const char *rate;
    const char *format;
    const char *standard;
    const char *signal;
    const char *channels; /* a count, or names separated by commas */
    const char *rf;
} sample_hints;

/* A flag for each hint, under its own name, and the hints that they give. */
extern const flag sample_input_flags[];
sample_hints sample_hints_from_flags(const arguments *args);

/* Only in a `bare` file can hints change the size or the number of the words. */
int hints_apply(const sample_hints *hints, bool bare, const char *file_name,
                sample_description *description);

#endif
