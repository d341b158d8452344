/* A carrier along a line. The tables start at phase zero; a line's own phase goes into the weights
 * that multiply them, so one pair of tables serves every line. */
#ifndef CVBS_SIGNAL_CARRIER_H
#define CVBS_SIGNAL_CARRIER_H

#include "signal/timebase.h"

enum {
    TURN_STEPS = 1024
};

struct phasor {
    double sine, cosine;
};

struct carrier {
    struct oscillator oscillator;
    double turns_at_start;
    int16_t *sine, *cosine; /* for each sample of a line, with 15 bits */
    struct phasor circle[TURN_STEPS];
};

/* Returns false when out of memory. Release with free(carrier->sine). */
bool cvbs_carrier_plan(struct carrier *carrier, cvbs_rational frequency_hz, double degrees_at_start,
                       const struct raster *raster, const struct timebase *timebase);

/* Turns at the line's first sample. */
static inline double carrier_turns(const struct carrier *carrier, const struct line_time *line)
{
    return carrier->turns_at_start + cvbs_oscillator_phase(&carrier->oscillator, line);
}

/* The phase `sample` samples after those turns, within 0.001 degree. */
struct phasor cvbs_carrier_phase(const struct carrier *carrier, double turns, int sample);

#endif
