#include "signal/carrier.h"

#include "base/memory.h"
#include "dsp/design.h"

#include <math.h>

bool cvbs_carrier_plan(struct carrier *carrier, cvbs_rational frequency_hz, double degrees_at_start,
                       const struct raster *raster, const struct timebase *timebase)
{
    const int words = round_up_to_step(timebase->whole + 1) + DSP_STEP;
    carrier->oscillator = cvbs_oscillator(frequency_hz, raster, timebase);
    carrier->turns_at_start = degrees_at_start / 360;
    carrier->sine = cvbs_alloc(2 * (size_t)words, sizeof *carrier->sine);
    if (!carrier->sine)
        return false;
    carrier->cosine = carrier->sine + words;
    for (int i = 0; i < words; i++) {
        const double angle = 2 * M_PI * carrier->oscillator.turns_per_sample * i;
        carrier->sine[i] = nearest_word(INT16_MAX * sin(angle));
        carrier->cosine[i] = nearest_word(INT16_MAX * cos(angle));
    }
    for (int i = 0; i < TURN_STEPS; i++)
        carrier->circle[i] =
            (struct phasor){sin(2 * M_PI * i / TURN_STEPS), cos(2 * M_PI * i / TURN_STEPS)};
    return true;
}

struct phasor cvbs_carrier_phase(const struct carrier *carrier, double turns, int sample)
{
    const double steps = TURN_STEPS * (turns + sample * carrier->oscillator.turns_per_sample);
    const int nearest = floor_sample(steps + 0.5);
    const double rest = (steps - nearest) * (2 * M_PI / TURN_STEPS);
    const struct phasor coarse = carrier->circle[(unsigned)nearest % TURN_STEPS];
    return (struct phasor){coarse.sine + rest * coarse.cosine, coarse.cosine - rest * coarse.sine};
}
