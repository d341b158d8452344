#include "dsp/x86/vector.h"

#include "dsp/moves_template.h"
#include "dsp/vector_template.h"

struct taps {
    vec offsets;
};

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

static inline vec gather_pair(const void *in, const struct taps *taps, bool upsampling)
{
    return _mm512_permutexvar_epi16(
        taps->offsets, upsampling ? _mm512_castsi256_si512(_mm256_loadu_si256(in)) : v_load(in));
}

static inline vec in_order(vec narrowed)
{
    return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), narrowed);
}

#include "dsp/x86/resample_template.h"

void cvbs_dsp_init_avx512(struct dsp *dsp)
{
    set_move_kernels(dsp);
    set_vector_kernels(dsp);
    dsp->resample = resample;
}
