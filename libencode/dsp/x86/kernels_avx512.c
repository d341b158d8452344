#include "dsp/x86/vector.h"

#include "dsp/moves_template.h"
#include "dsp/vector_template.h"

static inline vec add_pair(vec sum, vec inputs, vec offsets, const int16_t *weights)
{
    return _mm512_add_epi32(
        sum, _mm512_madd_epi16(_mm512_permutexvar_epi16(offsets, inputs), v_load(weights)));
}

/* A half-width load crosses a cache line half as often, and is enough when upsampling. */
static inline vec load_inputs(const int16_t *src, bool upsampling)
{
    return upsampling ? _mm512_castsi256_si512(_mm256_loadu_si256((const void *)src)) : v_load(src);
}

static inline __attribute__((always_inline)) void resample_blocks(int16_t *dst, const int16_t *src,
                                                                  struct polyphase filter,
                                                                  int64_t position, int n,
                                                                  bool upsampling)
{
    const vec in_order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    for (int i = 0; i < n; i += LANES, position += 2 * filter.block_step) {
        const int64_t next = position + filter.block_step;
        const int16_t *const entry[2] = {polyphase_entry(&filter, position),
                                         polyphase_entry(&filter, next)};
        const int16_t *const in[2] = {src + (position >> 32), src + (next >> 32)};
        const vec offsets[2] = {v_load(entry[0]), v_load(entry[1])};
        wide sum = w_set(WEIGHT_HALF);
        for (ptrdiff_t pair = 0; pair < filter.pairs; pair++) {
            const ptrdiff_t row = (pair + 1) * POLYPHASE_ROW;
            sum.low = add_pair(sum.low, load_inputs(in[0] + 2 * pair, upsampling), offsets[0],
                               entry[0] + row);
            sum.high = add_pair(sum.high, load_inputs(in[1] + 2 * pair, upsampling), offsets[1],
                                entry[1] + row);
        }
        v_store(dst + i, _mm512_permutexvar_epi64(in_order, w_narrow(sum, WEIGHT_BITS)));
    }
}

static void resample(int16_t *dst, const int16_t *src, const struct polyphase *filter,
                     int64_t position, int n)
{
    if (filter->block_step <= (int64_t)14 << 32)
        resample_blocks(dst, src, *filter, position, n, true);
    else
        resample_blocks(dst, src, *filter, position, n, false);
}

void cvbs_dsp_init_avx512(struct dsp *dsp)
{
    set_move_kernels(dsp);
    set_vector_kernels(dsp);
    dsp->resample = resample;
}
