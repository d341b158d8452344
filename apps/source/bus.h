/* Raw dumps of a video bus, and BT.656 streams. */
#ifndef APPS_SOURCE_BUS_H
#define APPS_SOURCE_BUS_H

#include "source/source.h"

extern const source_type bus_source;
extern const flag bus_flags[];

/* Reads a flag's value such as 640x480, and leaves the size alone if it was not given. */
int argument_size(const arguments *args, const char *name, int *width, int *height);

#endif
