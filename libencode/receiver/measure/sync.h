/* The timing and level of every sync pulse in the signal. */
#ifndef CVBS_RECEIVER_SYNC_H
#define CVBS_RECEIVER_SYNC_H

#include "receiver/lock/frame.h"
#include "receiver/measure/report.h"

/* Empty when zeroed. */
typedef struct rx_sync_meter {
    rx_trend timebase; /* 0H in the stream against a count of lines */
    double lines;
    rx_mean squared_error_us;
    double worst_error_us;
    rx_mean widths_us[RX_BROAD + 1];
    rx_mean depth, blanking, positive;  /* in the sync plane's units */
    rx_mean wrong_pulses, broad_pulses; /* in a frame, and in a field */
    int64_t missing_pulses, lost_frames;
} rx_sync_meter;

void cvbs_rx_sync_add(rx_sync_meter *meter, const rx_frame *frame);

/* Notes a frame in which sync was lost. */
void cvbs_rx_sync_break(rx_sync_meter *meter);

void cvbs_rx_sync_report(const rx_sync_meter *meter, const rx_frame *frame, rx_report *report);

#endif
