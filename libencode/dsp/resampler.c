#include "dsp/resampler.h"

#include <math.h>
#include <stdlib.h>

/* Flat to 0.19 and 60 dB down from 0.31, so that even the last halving keeps 3/4 of the band. */
static const struct impulse HALF_BAND = {IMPULSE_SINC, .reach = 14, .cutoff = 0.25, .beta = 5.6};

/* A filter this narrow is cheaper after a halving, whatever the ratio. */
static const double NARROW_CUTOFF = 0.06;

static int halved(int count)
{
    return count / 2 + 1;
}

static struct impulse at_half_rate(struct impulse impulse)
{
    impulse.reach /= 2;
    impulse.cutoff *= 2;
    impulse.echoes[0].spacing /= 2;
    impulse.echoes[1].spacing /= 2;
    return impulse;
}

static int level_words(const struct resampler *resampler)
{
    return round_up_to_step(halved(resampler->count)) + 2 * resampler->margin + RESAMPLER_SLACK;
}

bool cvbs_resampler_plan(struct resampler *resampler, const struct impulse *impulse, int count,
                         double step, double overhang)
{
    struct impulse last = *impulse;
    *resampler = (struct resampler){.count = count};
    while (step > 2 || (last.shape == IMPULSE_SINC && last.cutoff < NARROW_CUTOFF)) {
        last = at_half_rate(last);
        step /= 2;
        overhang /= 2;
        resampler->halvings++;
    }
    if (!cvbs_polyphase_design(&resampler->filter, &last, step) ||
        (resampler->halvings && !cvbs_polyphase_design(&resampler->half_band, &HALF_BAND, 2)))
        return false;
    resampler->interpolates = !resampler->halvings && fabs(step - 1) < 1e-12 &&
                              last.shape == IMPULSE_SINC && fabs(last.cutoff - 0.5) < 1e-12 &&
                              !last.echoes[0].count && !last.echoes[1].count;
    resampler->margin = round_up_to_step((int)overhang + resampler->filter.pairs + 3);
    resampler->scratch_words = resampler->halvings ? 2 * (size_t)level_words(resampler) : 0;
    return true;
}

void cvbs_resampler_free(struct resampler *resampler)
{
    free(resampler->filter.entries);
    free(resampler->half_band.entries);
}

void cvbs_extend_row(const struct dsp *dsp, int16_t *row, int count, int margin)
{
    dsp->fill(row - margin, row[0], margin);
    dsp->fill(row + count, row[count - 1], margin);
}

const int16_t *cvbs_resample(const struct dsp *dsp, const struct resampler *resampler, int16_t *dst,
                             const int16_t *row, double x, int n, int16_t *scratch)
{
    int count = resampler->count;
    for (int level = 0; level < resampler->halvings; level++) {
        int16_t *const half = scratch + level % 2 * level_words(resampler) + resampler->margin;
        count = halved(count);
        dsp->resample(half, row, &resampler->half_band,
                      polyphase_position(&resampler->half_band, 0), round_up_to_step(count));
        cvbs_extend_row(dsp, half, count, resampler->margin);
        row = half;
        x /= 2;
    }
    const struct polyphase *const filter = &resampler->filter;
    const int64_t position = polyphase_position(filter, x);
    if (resampler->interpolates && polyphase_entry(filter, position) == filter->entries)
        return row + (position >> 32) + filter->pairs - 1;
    dsp->resample(dst, row, filter, position, n);
    return dst;
}
