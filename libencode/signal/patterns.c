#include "signal/patterns.h"

#include "base/memory.h"

static const cvbs_choice PATTERNS[] = {
    {"none", "encode the pictures that are sent", NULL},
    {"black", "black, with sync and burst", NULL},
    {"bars", "75% colour bars", NULL},
};

const cvbs_choice *cvbs_pattern_choice(size_t index)
{
    return index < COUNT_OF(PATTERNS) ? &PATTERNS[index] : NULL;
}
