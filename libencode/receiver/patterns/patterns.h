/* Test signals, each recognised by its waveform alone, wherever it lies along the line. */
#ifndef CVBS_RECEIVER_PATTERNS_H
#define CVBS_RECEIVER_PATTERNS_H

#include "receiver/measure/bands.h"

enum {
    RX_MAX_PLATEAUS = 48
};

/* A stretch of a profile over which neither luma nor chroma changes. */
typedef struct rx_plateau {
    double from, to;  /* points */
    rx_colour colour; /* volts */
} rx_plateau;

/* A profile, with what every recogniser wants to know about it. */
typedef struct rx_specimen {
    const rx_profile *profile;
    const rx_frame *frame;
    const rx_interpolator *interpolator; /* for a step of 1 */
    rx_report *report;
    double first, last; /* the points that the picture spans */
    double black, span; /* nominal, in volts; white is their sum */
    double mv;          /* true millivolts for a volt of the profile */
    rx_plateau plateaus[RX_MAX_PLATEAUS];
    size_t plateau_count;
} rx_specimen;

/* Looks for every test signal in the bands, and reports the figures that each allows. */
void cvbs_rx_report_patterns(rx_bands *bands, const rx_frame *frame,
                             const rx_interpolator *interpolator, rx_report *report);

/* The middle of a stretch of the profile, as a plateau. */
rx_plateau cvbs_rx_plateau_between(const rx_profile *profile, double from, double to);

/* Each returns whether the specimen holds its signal, and if so reports on it. */
bool cvbs_rx_find_bars(const rx_specimen *specimen);
bool cvbs_rx_find_flat_field(const rx_specimen *specimen);
bool cvbs_rx_find_staircase(const rx_specimen *specimen);
bool cvbs_rx_find_ramp(const rx_specimen *specimen);
bool cvbs_rx_find_chroma_steps(const rx_specimen *specimen);
bool cvbs_rx_find_pulse_and_bar(const rx_specimen *specimen);
bool cvbs_rx_find_modulated_pulse(const rx_specimen *specimen);
bool cvbs_rx_find_multiburst(const rx_specimen *specimen);
bool cvbs_rx_find_sweep(const rx_specimen *specimen);

/* Figures that several signals give. */
void cvbs_rx_report_white(const rx_specimen *specimen, double volts);
void cvbs_rx_report_delay(const rx_specimen *specimen, double points);

/* Fills `out` with the part of the chroma that lies along `axis`, from the point `first` on. */
rx_wave cvbs_rx_chroma_along(const rx_profile *profile, double complex axis, ptrdiff_t first,
                             float *out, ptrdiff_t count);

#endif
