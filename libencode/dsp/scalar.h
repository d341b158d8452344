/* Plain C that the vector kernels share, for rows shorter than a vector. */
#ifndef CVBS_DSP_SCALAR_H
#define CVBS_DSP_SCALAR_H

#include "dsp/dsp.h"

#include <string.h>

enum {
    BYTE_SHIFT = PIXEL_BITS - 8,
    /* Rounds and centres a weighted sum of bytes, which is then shifted by BYTE_SUM_SHIFT. */
    BYTE_SUM_SHIFT = WEIGHT_BITS - BYTE_SHIFT,
    BYTE_SUM_BIAS = (1 << (BYTE_SUM_SHIFT - 1)) - (PIXEL_CENTRE << BYTE_SUM_SHIFT),
    WEIGHT_HALF = WEIGHT_ONE / 2,
    QUARTER_TURN = 1 << 14,
};

static inline int32_t clamp32(int32_t x, int32_t lowest, int32_t highest)
{
    x = x < lowest ? lowest : x;
    return x > highest ? highest : x;
}

static inline int16_t saturate(int32_t x)
{
    return (int16_t)clamp32(x, INT16_MIN, INT16_MAX);
}

static inline int16_t min16(int16_t a, int16_t b)
{
    return (int16_t)(a < b ? a : b);
}

static inline int16_t max16(int16_t a, int16_t b)
{
    return (int16_t)(a > b ? a : b);
}

static inline struct extremes quantize_each(void *dst, const int16_t *src,
                                            const struct quantizer *quantizer, int n)
{
    const struct quantizer q = *quantizer;
    int16_t lowest = INT16_MAX;
    int16_t highest = INT16_MIN;
    for (int i = 0; i < n; i++) {
        lowest = min16(lowest, src[i]);
        highest = max16(highest, src[i]);
        const int32_t code = clamp32((src[i] * q.gain + q.bias) >> q.shift, q.lowest, q.highest);
        const uint16_t word = (uint16_t)(((uint32_t)code << q.left_shift) + q.offset);
        memcpy((char *)dst + 2 * i, &word, sizeof word);
    }
    return (struct extremes){lowest, highest};
}

static inline void transpose8_from(int x, int16_t *dst, ptrdiff_t dst_stride,
                                   const int16_t *const *rows, int n)
{
    for (; x < n; x++)
        for (int y = 0; y < 8; y++)
            dst[x * dst_stride + y] = rows[y][x];
}

/* Defines weigh_bytes_each and weigh_words_each. Sums are made a strip at a time, a row after
 * another, which is the order that compilers vectorise. */
#define DEFINE_WEIGH_EACH(name, type, bias, shift)                                         \
    static inline void name(int16_t *dst, const type *const *rows, const int16_t *weights, \
                            int taps, int n)                                               \
    {                                                                                      \
        enum {                                                                             \
            STRIP = 256                                                                    \
        };                                                                                 \
        for (int start = 0; start < n; start += STRIP) {                                   \
            const int count = n - start < STRIP ? n - start : STRIP;                       \
            int32_t sums[STRIP];                                                           \
            for (int i = 0; i < count; i++)                                                \
                sums[i] = (bias);                                                          \
            for (int tap = 0; tap < taps; tap += 2) {                                      \
                const type *const a = rows[tap] + start;                                   \
                const type *const b = rows[tap + 1] + start;                               \
                const int16_t pair[2] = {weights[tap], weights[tap + 1]};                  \
                for (int i = 0; i < count; i++)                                            \
                    sums[i] += (int16_t)a[i] * pair[0] + (int16_t)b[i] * pair[1];          \
            }                                                                              \
            for (int i = 0; i < count; i++)                                                \
                dst[start + i] = saturate(sums[i] >> (shift));                             \
        }                                                                                  \
    }

DEFINE_WEIGH_EACH(weigh_bytes_each, uint8_t, BYTE_SUM_BIAS, BYTE_SUM_SHIFT)
DEFINE_WEIGH_EACH(weigh_words_each, int16_t, WEIGHT_HALF, WEIGHT_BITS)

#endif
