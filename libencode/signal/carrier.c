#include "signal/carrier.h"

#include "base/memory.h"
#include "dsp/design.h"

bool cvbs_carrier_plan(struct carrier *carrier, cvbs_rational frequency_hz, double degrees_at_start,
                       const struct raster *raster, const struct timebase *timebase)
{
    const int words = round_up_to_step(timebase->whole + 1) + DSP_STEP;
    carrier->oscillator = cvbs_oscillator(frequency_hz, raster, timebase);
    carrier->turns_at_start = degrees_at_start / 360;
    carrier->angle_per_sample = angle_of_turns(carrier->oscillator.turns_per_sample);
    carrier->sine = cvbs_alloc(2 * (size_t)words, sizeof *carrier->sine);
    if (!carrier->sine)
        return false;
    carrier->cosine = carrier->sine + words;
    for (int i = 0; i < words; i++) {
        const double angle = 2 * M_PI * carrier->oscillator.turns_per_sample * i;
        carrier->sine[i] = nearest_word(INT16_MAX * sin(angle));
        carrier->cosine[i] = nearest_word(INT16_MAX * cos(angle));
    }
    for (int i = 0; i < CIRCLE_STEPS; i++)
        carrier->circle[i] =
            (struct phasor){sin(2 * M_PI * i / CIRCLE_STEPS), cos(2 * M_PI * i / CIRCLE_STEPS)};
    return true;
}
