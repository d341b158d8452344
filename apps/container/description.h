/* What is known about a stream of samples. Containers record as much of it as they can. */
#ifndef APPS_CONTAINER_DESCRIPTION_H
#define APPS_CONTAINER_DESCRIPTION_H

#include <cvbs/encoder.h>

enum {
    DESCRIPTION_NAME_SIZE = 32
};

/* Names are the encoder's option values. Unknown ones are "", and unknown numbers 0. */
typedef struct sample_description {
    cvbs_sample_format format;
    int channels; /* 2 for IQ */
    cvbs_rational rate_hz;

    char standard[DESCRIPTION_NAME_SIZE];
    char signal[DESCRIPTION_NAME_SIZE];
    char levels[DESCRIPTION_NAME_SIZE];
    char channel_names[CVBS_MAX_CHANNELS][DESCRIPTION_NAME_SIZE];
    cvbs_rational aspect;

    bool iq;                        /* the channels are I and Q */
    char rf[DESCRIPTION_NAME_SIZE]; /* the system, for IQ */
    double rf_offset_hz;            /* of the vision carrier */

    int bits;                            /* that are significant */
    double zero_code[CVBS_MAX_CHANNELS]; /* a value is zero_code + volts * codes_per_volt */
    double codes_per_volt[CVBS_MAX_CHANNELS];

    /* If `framed`, sample n lies (n + sample_phase) / rate after 0H of line 1 of `first_frame`.
     * Frame 0 begins a colour sequence. */
    bool framed;
    int64_t first_frame;
    double sample_phase;
} sample_description;

static inline size_t description_sample_size(const sample_description *description)
{
    return cvbs_sample_format_size(description->format) * (size_t)description->channels;
}

static inline double rational_value(cvbs_rational ratio)
{
    return ratio.den ? (double)ratio.num / (double)ratio.den : 0;
}

#endif
