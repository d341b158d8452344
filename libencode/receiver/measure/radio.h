/* Figures for an IQ signal: its carriers, sidebands and sound. */
#ifndef CVBS_RECEIVER_RADIO_H
#define CVBS_RECEIVER_RADIO_H

#include "receiver/input/tuner.h"
#include "receiver/measure/sync.h"

/* Call it after the test signals have been reported, since it builds on their white level. */
void cvbs_rx_report_radio(const rx_carriers *carriers, const rx_sync_meter *sync,
                          const rx_frame *frame, rx_report *report);

#endif
