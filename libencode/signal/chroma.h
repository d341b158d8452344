/* Quadrature modulation of colour, and the burst. */
#ifndef CVBS_SIGNAL_CHROMA_H
#define CVBS_SIGNAL_CHROMA_H

#include "signal/carrier.h"
#include "signal/edge.h"

/* In signal words, for input rows a, b and c: luma is luma_gain * a + luma_offset, U is
 * u[0] * b + u[1] * c, and V likewise. */
struct composite_gains {
    double luma_gain, luma_offset;
    double u[2], v[2];
};

/* The same, scaled to fixed point, waiting only for a line's phase. */
struct chroma_weights {
    struct modulator modulator;
    double u[2], v[2];
};

struct chroma_generator {
    const struct dsp *dsp;
    const struct timebase *timebase;
    const struct colour_system *system;
    struct carrier carrier;
    struct edge burst_edge;
    struct chroma_weights burst;
    int16_t *steady; /* a constant row, of which the burst is made */
    int64_t sequence_frames;
};

/* Returns false when out of memory. Either way, release with cvbs_chroma_free(). */
bool cvbs_chroma_plan(struct chroma_generator *chroma, const struct dsp *dsp,
                      const struct raster *raster, const struct timebase *timebase,
                      const struct settings *settings);
void cvbs_chroma_free(struct chroma_generator *chroma);

struct chroma_weights cvbs_chroma_weights(const struct composite_gains *gains);

/* luma + U sin(phi) +- V cos(phi) for the samples of a gate, from rows a, b and c. */
void cvbs_chroma_modulate(const struct chroma_generator *chroma,
                          const struct chroma_weights *weights, const struct line_time *time,
                          const struct gate *gate, const int16_t *const rows[3], int16_t *dst);

/* Writes the burst to `dst`, and returns the gate through which to add it to the line. */
struct gate cvbs_chroma_burst(const struct chroma_generator *chroma, const struct line_time *time,
                              int16_t *dst);

#endif
