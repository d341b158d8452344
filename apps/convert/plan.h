/* What a conversion is to do, worked out from the input, the target and the flags. */
#ifndef APPS_CONVERT_PLAN_H
#define APPS_CONVERT_PLAN_H

#include "container/reader.h"
#include "container/writer.h"

/* The values of convert's flags of these names; NULL where one is not given. */
typedef struct conversion_request {
    const char *input_path; /* the operand */
    const char *input_levels;
    const char *rate, *format, *levels, *signal;
} conversion_request;

typedef struct conversion {
    sample_description from, to;

    /* Input channel i adds gain[i] times its code to output channel i, or to the only one. */
    float gain[CVBS_MAX_CHANNELS];
    float offset[CVBS_MAX_CHANNELS]; /* for each output channel */
    code_range range;

    cvbs_rational step; /* input samples for each output sample */
    double origin;      /* the place, in input samples, at which the first frame begins */
} conversion;

int conversion_plan(conversion *plan, sample_reader *reader, const sample_target *target,
                    const conversion_request *request);

/* Makes the codes of one output channel, unrounded, from `count` samples of the input. `scratch`
 * has room for as many. */
void conversion_codes(const conversion *plan, const void *samples, size_t count, int channel,
                      float *scratch, float *codes);

#endif
