/* The loops around a vector resampler, whose vectors each sum LANES / 2 outputs. The including file
 * defines:
 *   is_upsampling()  whether a filter allows the cheaper loads
 *   struct taps      what one vector needs of an entry's offsets; taps_at() makes it
 *   gather_pair()    the two inputs of each output for one pair of taps
 *   in_order()       undoes the interleaving of two sums by w_narrow() */
#include "dsp/scalar.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum {
    PARTS = POLYPHASE_ROW / LANES, /* vectors in a block */
    MOST_SLIDING_PAIRS = 8,
};

static inline vec add_pair(vec sum, vec inputs, const int16_t *entry, ptrdiff_t pair)
{
    return X86(add_epi32)(sum, X86(madd_epi16)(inputs, v_load(entry + (pair + 1) * POLYPHASE_ROW)));
}

static inline void store_sums(int16_t *dst, const vec sums[2 * PARTS])
{
    for (int i = 0; i < PARTS; i++)
        v_store(dst + i * LANES,
                in_order(w_narrow((wide){sums[2 * i], sums[2 * i + 1]}, WEIGHT_BITS)));
}

ALWAYS_INLINE void resample_as(int16_t *restrict dst, const int16_t *src, struct polyphase filter,
                               int64_t position, int n, int pairs, bool upsampling)
{
    for (int i = 0; i < n; i += DSP_STEP, position += 2 * filter.block_step) {
        vec sums[2 * PARTS];
#pragma GCC unroll 4
        for (int part = 0; part < 2 * PARTS; part++) {
            const int64_t place = position + part / PARTS * filter.block_step;
            const int16_t *const entry = polyphase_entry(&filter, place) + part % PARTS * LANES;
            const struct taps taps = taps_at(entry, upsampling);
            sums[part] = X86(set1_epi32)(WEIGHT_HALF);
#pragma GCC unroll 8
            for (ptrdiff_t pair = 0; pair < pairs; pair++)
                sums[part] =
                    add_pair(sums[part], gather_pair(src + (place >> 32), pair, &taps, upsampling),
                             entry, pair);
        }
        store_sums(dst + i, sums);
    }
}

/* At a whole ratio every vector has the same weights, and moves on by `fresh` whole pairs of
 * inputs. Its later pairs are the next one's earlier pairs, and are kept rather than gathered
 * again. */
ALWAYS_INLINE void resample_sliding(int16_t *restrict dst, const int16_t *in,
                                    const int16_t *restrict entry, int n, int pairs, int fresh)
{
    const struct taps taps = taps_at(entry, true);
    vec inputs[MOST_SLIDING_PAIRS];
    for (int pair = fresh; pair < pairs; pair++)
        inputs[pair] = gather_pair(in, pair - fresh, &taps, true);
    for (int i = 0; i < n; i += DSP_STEP) {
        vec sums[2 * PARTS];
#pragma GCC unroll 4
        for (int part = 0; part < 2 * PARTS; part++, in += 2 * fresh) {
            sums[part] = X86(set1_epi32)(WEIGHT_HALF);
#pragma GCC unroll 8
            for (int pair = 0; pair < pairs; pair++) {
                inputs[pair] = pair + fresh < pairs ? inputs[pair + fresh]
                                                    : gather_pair(in, pair, &taps, true);
                sums[part] = add_pair(sums[part], inputs[pair], entry, pair);
            }
        }
        store_sums(dst + i, sums);
    }
}

/* Luma and chroma from a source no finer than the raster have eight and three pairs of taps, and
 * BT.601 going to 27 MHz has two and four outputs an input. */
static void resample(int16_t *dst, const int16_t *src, const struct polyphase *filter,
                     int64_t position, int n)
{
    const int16_t *const entry = polyphase_entry(filter, position);
    const bool upsampling = is_upsampling(filter);
    if (filter->pairs == 8 && filter->block_step == (int64_t)8 << 32)
        resample_sliding(dst, src + (position >> 32), entry, n, 8, 4 / PARTS);
    else if (filter->pairs == 3 && filter->block_step == (int64_t)4 << 32)
        resample_sliding(dst, src + (position >> 32), entry, n, 3, 2 / PARTS);
    else if (filter->pairs == 8 && upsampling)
        resample_as(dst, src, *filter, position, n, 8, true);
    else if (filter->pairs == 3 && upsampling)
        resample_as(dst, src, *filter, position, n, 3, true);
    else if (upsampling)
        resample_as(dst, src, *filter, position, n, filter->pairs, true);
    else
        resample_as(dst, src, *filter, position, n, filter->pairs, false);
}
