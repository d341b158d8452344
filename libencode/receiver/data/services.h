/* The data services of the vertical interval, gathered over the whole signal. */
#ifndef CVBS_RECEIVER_SERVICES_H
#define CVBS_RECEIVER_SERVICES_H

#include "receiver/lock/frame.h"
#include "receiver/measure/report.h"

enum {
    RX_SERVICES = 7,
    RX_TELETEXT_PAGES = 0x800
};

/* What has been seen of one service. */
typedef struct rx_service {
    rx_lines lines;
    int64_t count; /* of lines that carried it */
    uint64_t first, last;
    char text[RX_TEXT_SIZE / 2];
    size_t length;
    bool pages[RX_TELETEXT_PAGES];
} rx_service;

/* Empty when zeroed. */
typedef struct rx_services {
    rx_service found[RX_SERVICES];
} rx_services;

/* `interpolator` is one for a step of 1. */
void cvbs_rx_services_add(rx_services *services, const rx_frame *frame,
                          const rx_interpolator *interpolator);
void cvbs_rx_services_report(const rx_services *services, rx_report *report);

#endif
