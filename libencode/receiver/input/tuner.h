/* A television tuner: complex IQ becomes composite video and sound. */
#ifndef CVBS_RECEIVER_TUNER_H
#define CVBS_RECEIVER_TUNER_H

#include "receiver/input/sound.h"
#include "receiver/input/window.h"
#include "receiver/maths/spectrum.h"

typedef struct rx_tuner rx_tuner;

/* What a tuner found in the first samples. */
typedef struct rx_carriers {
    rx_spectrum *spectrum;
    double vision_hz;
    const rx_rf_system *system; /* NULL, like `sound`, when there is no sound carrier */
    rx_sound *sound;
    int settling; /* samples at the start of the video that are not to be trusted */
} rx_carriers;

/* Finds the carriers in the first `count` samples, which must then be fed like the rest.
 * Returns NULL when out of memory. */
rx_tuner *cvbs_rx_tuner_open(const rx_window *window, const float *i, const float *q, size_t count);

/* Accepts NULL. */
void cvbs_rx_tuner_close(rx_tuner *tuner);

const rx_carriers *cvbs_rx_tuner_carriers(const rx_tuner *tuner);

/* Appends video to the window's RX_CVBS plane, as minus the carrier's amplitude. It comes a block
 * at a time, and the last at the finish. */
void cvbs_rx_tuner_feed(rx_tuner *tuner, rx_window *window, const float *i, const float *q,
                        size_t count);
void cvbs_rx_tuner_finish(rx_tuner *tuner, rx_window *window);

#endif
