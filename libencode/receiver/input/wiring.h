/* Which of the caller's channels are used, and what kind of signal they make. */
#ifndef CVBS_RECEIVER_WIRING_H
#define CVBS_RECEIVER_WIRING_H

#include "receiver/input/window.h"

#include <cvbs/receiver.h>

typedef enum rx_signal {
    RX_COMPOSITE,
    RX_SVIDEO,
    RX_SCART,
    RX_YPBPR,
    RX_RGB,
} rx_signal;

/* A plane's value is (code - zero) * scale. */
typedef struct rx_wire {
    bool used;
    size_t offset; /* bytes into a sample */
    float zero, scale;
} rx_wire;

typedef struct rx_wiring {
    rx_signal signal;
    cvbs_sample_format format;
    size_t sample_size;
    rx_wire wires[RX_CHANNELS];
    bool iq;
    bool logic_sync; /* sync comes on wires of its own */
    bool calibrated;
} rx_wiring;

/* Returns CVBS_OK or CVBS_ERROR_OPTION. */
cvbs_status cvbs_rx_wiring_plan(rx_wiring *wiring, const cvbs_receiver_settings *settings,
                                cvbs_error *error);

const char *cvbs_rx_signal_name(rx_signal signal);

static inline bool rx_has_subcarrier(rx_signal signal)
{
    return signal != RX_YPBPR && signal != RX_RGB;
}

/* Reads one wire from `count` samples. A float that is not a sane number becomes zero. */
void cvbs_rx_wiring_read(const rx_wiring *wiring, rx_channel channel, const uint8_t *samples,
                         size_t count, float *out);

#endif
