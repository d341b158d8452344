/* What each standard asks of levels, pulses and colour, and how closely. */
#ifndef CVBS_RECEIVER_STANDARDS_H
#define CVBS_RECEIVER_STANDARDS_H

#include "receiver/lock/rasters.h"

#include <complex.h>

typedef struct rx_limits {
    double nominal, min, max;
    bool from_standard;
} rx_limits;

/* clang-format off */
#define RX_STANDARD(nominal, tolerance) {nominal, (nominal) - (tolerance), (nominal) + (tolerance), true}
#define RX_PRACTICE(nominal, tolerance) {nominal, (nominal) - (tolerance), (nominal) + (tolerance), false}
/* clang-format on */

typedef struct rx_standard {
    const char *name;
    bool is_525, pal;
    bool line_locked; /* the subcarrier is tied to the line rate, so SC/H has a meaning */
    rx_limits subcarrier_hz, line_rate_ppm;
    rx_limits sync_mv, black_mv, white_mv, burst_mv;
    rx_limits sync_us, equalising_us, broad_us, sync_rise_ns;
    rx_limits picture_start_us, front_porch_us;
    rx_limits burst_start_us, burst_us;
    double luma_mhz;
    double difference_mv; /* Pb and Pr of 100% bars, peak to peak */
} rx_standard;

/* A composite standard, or NULL. */
const rx_standard *cvbs_rx_standard_at(size_t index);
const rx_standard *cvbs_rx_standard_named(const char *name);

/* The levels and timing of a raster when it carries components and no subcarrier. */
rx_standard cvbs_rx_component_standard(const rx_raster *raster);

/* The same with Betacam's levels, for 525 lines. */
rx_standard cvbs_rx_betacam_standard(void);

/* Whether a line, counted from 1, should have a burst. `first_switch` is line 1's V switch. */
bool cvbs_rx_burst_is_due(const rx_standard *standard, const rx_raster *raster, int line,
                          int first_switch);

/* Luma from 0 to 1, and U + jV on the same scale. */
typedef struct rx_colour {
    double luma;
    double complex chroma;
} rx_colour;

typedef struct rx_matrix {
    double red, blue; /* their shares of luma */
} rx_matrix;

/* U and V for a unit of Pb and Pr (SMPTE 170M Annex A). */
#define RX_U_PER_PB 0.872021
#define RX_V_PER_PR 1.229951

rx_matrix cvbs_rx_matrix(const rx_raster *raster);
rx_colour cvbs_rx_colour_of(rx_matrix matrix, double red, double green, double blue);

enum {
    RX_COLOUR_BARS = 6
};

/* A colour bar of unit amplitude, from 0 for yellow to 5 for blue. */
rx_colour cvbs_rx_bar_colour(rx_matrix matrix, int bar);

#endif
