#include "dsp/x86/vector.h"

#include "dsp/moves_template.h"
#include "dsp/vector_template.h"

/* Eight lanes of a polyphase block. A byte shuffle reaches only 128 bits, so each half of the
 * vector has its own window on the input, unless upsampling lets the two share one. */
struct half_block {
    const int16_t *low, *high;
    vec shuffle;
};

static inline struct half_block half_block_at(const int16_t *in, const int16_t *offsets,
                                              bool upsampling)
{
    const vec words = v_load(offsets);
    const vec first = upsampling ? v_set(offsets[0]) : _mm256_shuffle_epi8(words, v_set(0x0100));
    const vec bytes = v_add(_mm256_mullo_epi16(v_sub(words, first), v_set(0x0202)), v_set(0x0100));
    return (struct half_block){in + offsets[0], in + offsets[8], bytes};
}

static inline vec add_pair(vec sum, const struct half_block *half, ptrdiff_t pair,
                           const int16_t *weights, bool upsampling)
{
    const void *const low = half->low + 2 * pair;
    const vec inputs = upsampling ? _mm256_broadcastsi128_si256(_mm_loadu_si128(low))
                                  : _mm256_loadu2_m128i((const void *)(half->high + 2 * pair), low);
    return _mm256_add_epi32(
        sum, _mm256_madd_epi16(_mm256_shuffle_epi8(inputs, half->shuffle), v_load(weights)));
}

static inline __attribute__((always_inline)) void resample_blocks(int16_t *dst, const int16_t *src,
                                                                  struct polyphase filter,
                                                                  int64_t position, int n,
                                                                  bool upsampling)
{
    for (int i = 0; i < n; i += LANES, position += filter.block_step) {
        const int16_t *const entry = polyphase_entry(&filter, position);
        const int16_t *const in = src + (position >> 32);
        const struct half_block left = half_block_at(in, entry, upsampling);
        const struct half_block right = half_block_at(in, entry + LANES, upsampling);
        wide sum = w_set(WEIGHT_HALF);
        for (ptrdiff_t pair = 0; pair < filter.pairs; pair++) {
            const int16_t *const weights = entry + (pair + 1) * POLYPHASE_ROW;
            sum.low = add_pair(sum.low, &left, pair, weights, upsampling);
            sum.high = add_pair(sum.high, &right, pair, weights + LANES, upsampling);
        }
        v_store(dst + i, _mm256_permute4x64_epi64(w_narrow(sum, WEIGHT_BITS), 0xd8));
    }
}

static void resample(int16_t *dst, const int16_t *src, const struct polyphase *filter,
                     int64_t position, int n)
{
    /* Seven steps and a second tap must fit in eight words. */
    if (filter->block_step * 7 < (int64_t)6 * POLYPHASE_LANES << 32)
        resample_blocks(dst, src, *filter, position, n, true);
    else
        resample_blocks(dst, src, *filter, position, n, false);
}

static void transpose8(int16_t *dst, ptrdiff_t dst_stride, const int16_t *const *rows, int n)
{
    int x = 0;
    for (; x + LANES <= n; x += LANES) {
        vec block[8];
        for (int y = 0; y < 8; y++)
            block[y] = v_load(rows[y] + x);
        /* Three perfect shuffles transpose the 8 x 8 words in each half. */
        for (int round = 0; round < 3; round++) {
            vec shuffled[8];
            for (int y = 0; y < 4; y++) {
                shuffled[2 * y] = _mm256_unpacklo_epi16(block[y], block[y + 4]);
                shuffled[2 * y + 1] = _mm256_unpackhi_epi16(block[y], block[y + 4]);
            }
            for (int y = 0; y < 8; y++)
                block[y] = shuffled[y];
        }
        for (int y = 0; y < 8; y++)
            _mm256_storeu2_m128i((void *)(dst + (x + y + 8) * dst_stride),
                                 (void *)(dst + (x + y) * dst_stride), block[y]);
    }
    transpose8_from(x, dst, dst_stride, rows, n);
}

void cvbs_dsp_init_avx2(struct dsp *dsp)
{
    set_move_kernels(dsp);
    set_vector_kernels(dsp);
    dsp->resample = resample;
    dsp->transpose8 = transpose8;
}
