/* The catalogue of test patterns. */
#ifndef CVBS_SIGNAL_PATTERNS_H
#define CVBS_SIGNAL_PATTERNS_H

#include <cvbs/options.h>

const cvbs_choice *cvbs_pattern_choice(size_t index);

#endif
