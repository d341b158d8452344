#include "dsp/x86/vector.h"

#include "dsp/moves_template.h"
#include "dsp/vector_template.h"

struct taps {
    vec offsets;
};

typedef vec block_sums;

/* A block's taps then lie within a half-width load, which crosses a cache line half as often. */
static inline bool is_upsampling(int64_t block_step)
{
    return block_step <= (int64_t)14 << 32;
}

static inline struct taps taps_at(const int16_t *entry, bool upsampling)
{
    (void)upsampling;
    return (struct taps){v_load(entry)};
}

static inline block_sums sum_block(const int16_t *in, const struct taps *taps,
                                   const int16_t *weights, int pairs, bool upsampling)
{
    vec sum = _mm512_set1_epi32(WEIGHT_HALF);
#pragma GCC unroll 8
    for (ptrdiff_t pair = 0; pair < pairs; pair++) {
        const void *const from = in + 2 * pair;
        const vec inputs =
            upsampling ? _mm512_castsi256_si512(_mm256_loadu_si256(from)) : v_load(from);
        sum =
            _mm512_add_epi32(sum, _mm512_madd_epi16(_mm512_permutexvar_epi16(taps->offsets, inputs),
                                                    v_load(weights + pair * POLYPHASE_ROW)));
    }
    return sum;
}

static inline void store_blocks(int16_t *dst, block_sums first, block_sums second)
{
    const vec in_order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    v_store(dst, _mm512_permutexvar_epi64(in_order, w_narrow((wide){first, second}, WEIGHT_BITS)));
}

#include "dsp/x86/resample_template.h"

void cvbs_dsp_init_avx512(struct dsp *dsp)
{
    set_move_kernels(dsp);
    set_vector_kernels(dsp);
    dsp->resample = resample;
}
