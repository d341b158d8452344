#include "dsp/x86/vector.h"

#include "dsp/moves_template.h"
#include "dsp/vector_template.h"

struct taps {
    vec offsets;
};

/* All of a block's taps then lie within one vector, which is loaded once. */
static inline bool is_upsampling(const struct polyphase *filter)
{
    return (filter->block_step >> 32) + 2 * filter->pairs < LANES;
}

static inline struct taps taps_at(const int16_t *entry, bool upsampling)
{
    (void)upsampling;
    return (struct taps){v_load(entry)};
}

static inline vec gather_pair(const int16_t *in, ptrdiff_t pair, const struct taps *taps,
                              bool upsampling)
{
    if (!upsampling)
        return _mm512_permutexvar_epi8(taps->offsets, v_load(in + 2 * pair));
    /* Or gcc would load it again for each pair, across two cache lines. */
    vec window = v_load(in);
    __asm__("" : "+v"(window));
    return _mm512_permutexvar_epi8(v_add(taps->offsets, v_set((int16_t)(0x0404 * pair))), window);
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
    dsp->resample_two = resample_two;
}
