#include "dsp/arm/vector.h"

#include "dsp/vector_template.h"

/* Four lanes of a polyphase block, whose taps lie within one vector of the input. The products of
 * even and odd taps are summed side by side, and joined at the end. */
static inline int32x4_t resample_quarter(const int16_t *in, const int16_t *offsets, int pairs)
{
    const uint8x16_t bytes = vreinterpretq_u8_s16(v_load(offsets));
    const uint8x16_t shuffle = vsubq_u8(bytes, vdupq_laneq_u8(bytes, 0));
    in = polyphase_window(in, offsets, 0);
    wide sum = w_set(WEIGHT_HALF / 2);
    for (ptrdiff_t pair = 0; pair < pairs; pair++) {
        const uint8x16_t window = vreinterpretq_u8_s16(v_load(in + 2 * pair));
        sum = w_add_product(sum, vreinterpretq_s16_u8(vqtbl1q_u8(window, shuffle)),
                            v_load(offsets + (pair + 1) * POLYPHASE_ROW));
    }
    return vpaddq_s32(sum.low, sum.high);
}

static void resample(int16_t *dst, const int16_t *src, const struct polyphase *filter,
                     int64_t position, int n)
{
    for (int i = 0; i < n; i += POLYPHASE_LANES, position += filter->block_step) {
        const int16_t *const entry = polyphase_entry(filter, position, i / POLYPHASE_LANES);
        const int16_t *const in = src + (position >> 32);
        for (int lane = 0; lane < POLYPHASE_LANES; lane += LANES) {
            const wide sum = {resample_quarter(in, entry + 2 * lane, filter->pairs),
                              resample_quarter(in, entry + 2 * lane + LANES, filter->pairs)};
            v_store(dst + i + lane, w_narrow(sum, WEIGHT_BITS));
        }
    }
}

static void resample_two(int16_t *const dst[2], const int16_t *const src[2],
                         const struct polyphase *filter, int64_t position, int n)
{
    resample(dst[0], src[0], filter, position, n);
    resample(dst[1], src[1], filter, position, n);
}

static void transpose8(int16_t *dst, ptrdiff_t dst_stride, const int16_t *const *rows, int n)
{
    int x = 0;
    for (; x + LANES <= n; x += LANES) {
        vec block[8];
        for (int y = 0; y < 8; y++)
            block[y] = v_load(rows[y] + x);
        /* Three perfect shuffles transpose 8 x 8 words. */
        for (int round = 0; round < 3; round++) {
            const vec shuffled[8] = {
                vzip1q_s16(block[0], block[4]), vzip2q_s16(block[0], block[4]),
                vzip1q_s16(block[1], block[5]), vzip2q_s16(block[1], block[5]),
                vzip1q_s16(block[2], block[6]), vzip2q_s16(block[2], block[6]),
                vzip1q_s16(block[3], block[7]), vzip2q_s16(block[3], block[7]),
            };
            memcpy(block, shuffled, sizeof block);
        }
        for (int y = 0; y < 8; y++)
            v_store(dst + (x + y) * dst_stride, block[y]);
    }
    transpose8_from(x, dst, dst_stride, rows, n);
}

/* NEON is part of the base instruction set, so the plain C moves already use it. */
void cvbs_dsp_init_neon(struct dsp *dsp)
{
    set_vector_kernels(dsp);
    dsp->resample = resample;
    dsp->resample_two = resample_two;
    dsp->transpose8 = transpose8;
}
