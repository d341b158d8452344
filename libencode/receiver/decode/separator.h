/* Splitting a field of composite or Y/C video into luma, U and V. */
#ifndef CVBS_RECEIVER_SEPARATOR_H
#define CVBS_RECEIVER_SEPARATOR_H

#include "receiver/lock/frame.h"

/* A row in volts above blanking. */
typedef struct rx_yuv {
    float *y, *u, *v;
} rx_yuv;

typedef struct rx_separator rx_separator;

/* For standard-definition rasters. Returns NULL when out of memory. */
rx_separator *cvbs_rx_separator_open(const rx_frame *frame, cvbs_separation separation);
void cvbs_rx_separator_close(rx_separator *separator);

void cvbs_rx_separator_load(rx_separator *separator, const rx_frame *frame,
                            const rx_interpolator *interpolator, int field);

/* Fills `out` with a row of the field that was loaded, counted within that field. */
void cvbs_rx_separator_row(const rx_separator *separator, int index, rx_yuv out);

#endif
