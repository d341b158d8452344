/* The loop around a vector resampler. The including file defines:
 *   struct taps     what a block needs of its entry's offsets; taps_at() makes it
 *   block_sums      the sums of a block: sum_block() makes them, and store_blocks() writes two
 *   is_upsampling() whether a ratio allows the cheaper loads */
#include "dsp/scalar.h"

/* When blocks are a whole number of inputs apart they all have the same entry, and with a known
 * number of taps the compiler keeps its weights in registers. */
static inline __attribute__((always_inline)) void
resample_as(int16_t *restrict dst, const int16_t *src, const struct polyphase *restrict filter,
            int64_t position, int n, int pairs, bool upsampling, bool steady)
{
    const int64_t step = filter->block_step;
    const int16_t *restrict entry = polyphase_entry(filter, position);
    struct taps taps = taps_at(entry, upsampling);
    for (int i = 0; i < n; i += 2 * POLYPHASE_LANES) {
        block_sums sums[2];
#pragma GCC unroll 2
        for (int block = 0; block < 2; block++, position += step) {
            if (!steady) {
                entry = polyphase_entry(filter, position);
                taps = taps_at(entry, upsampling);
            }
            sums[block] =
                sum_block(src + (position >> 32), &taps, entry + POLYPHASE_ROW, pairs, upsampling);
        }
        store_blocks(dst + i, sums[0], sums[1]);
    }
}

static inline __attribute__((always_inline)) void resample_pairs(int16_t *dst, const int16_t *src,
                                                                 const struct polyphase *filter,
                                                                 int64_t position, int n, int pairs)
{
    if (!is_upsampling(filter->block_step))
        resample_as(dst, src, filter, position, n, pairs, false, false);
    else if ((uint32_t)filter->block_step)
        resample_as(dst, src, filter, position, n, pairs, true, false);
    else
        resample_as(dst, src, filter, position, n, pairs, true, true);
}

static void resample(int16_t *dst, const int16_t *src, const struct polyphase *filter,
                     int64_t position, int n)
{
    /* The lengths of the default filters, from a source no finer than the raster. */
    if (filter->pairs == 3)
        resample_pairs(dst, src, filter, position, n, 3);
    else if (filter->pairs == 8)
        resample_pairs(dst, src, filter, position, n, 8);
    else
        resample_pairs(dst, src, filter, position, n, filter->pairs);
}
