/* What an oscilloscope, a vectorscope and a spectrum analyser would show. */
#ifndef CVBS_RECEIVER_TRACES_H
#define CVBS_RECEIVER_TRACES_H

#include "receiver/maths/spectrum.h"
#include "receiver/measure/bands.h"

/* Which of the traces that come from a single frame have been taken. */
typedef struct rx_traces {
    bool line, fields[2];
} rx_traces;

/* Takes those that are still due, if the frame has them. `interpolator` is one for a step of 1. */
void cvbs_rx_trace_frame(rx_traces *taken, const rx_frame *frame,
                         const rx_interpolator *interpolator, rx_report *report);

void cvbs_rx_trace_vectors(rx_bands *bands, const rx_frame *frame, rx_report *report);

/* `reference` is the amplitude that is 0 dB. A two-sided spectrum also has negative frequencies. */
void cvbs_rx_trace_spectrum(const rx_spectrum *spectrum, bool two_sided, double reference,
                            rx_report *report);

#endif
