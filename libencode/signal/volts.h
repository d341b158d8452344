/* The unit of signal inside the encoder: the default s16 output's own, from -1 V to 1 V. */
#ifndef CVBS_SIGNAL_VOLTS_H
#define CVBS_SIGNAL_VOLTS_H

#include "dsp/design.h"

enum {
    WORDS_PER_VOLT = 32767
};

static inline int16_t volts_word(double volts)
{
    return nearest_word(volts * WORDS_PER_VOLT);
}

#endif
