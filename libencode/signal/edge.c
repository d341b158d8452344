#include "signal/edge.h"

#include "base/memory.h"
#include "dsp/design.h"

#include <math.h>

bool cvbs_edge_plan(struct edge *edge, double rise_ns, const struct timebase *timebase)
{
    const double length = rise_ns * EDGE_LENGTH_PER_RISE * timebase->samples_per_ns;
    edge->half_length = length / 2;
    edge->length = (int)ceil(length);
    edge->words = round_up_to_step(edge->length + 1);
    const size_t size = (EDGE_PHASES + 1) * (size_t)edge->words;
    edge->rising = cvbs_alloc(2 * size, sizeof *edge->rising);
    if (!edge->rising)
        return false;
    edge->falling = edge->rising + size;
    for (int phase = 0; phase <= EDGE_PHASES; phase++) {
        for (int i = 0; i < edge->words; i++) {
            const double along = ((double)phase / EDGE_PHASES + i) / length;
            const int16_t risen =
                nearest_word(along < 1 ? WEIGHT_ONE * (1 - cos(M_PI * along)) / 2 : WEIGHT_ONE);
            edge->rising[phase * edge->words + i] = risen;
            edge->falling[phase * edge->words + i] = (int16_t)(WEIGHT_ONE - risen);
        }
    }
    return true;
}

void cvbs_gate_apply(const struct dsp *dsp, const struct gate *gate, int16_t *content)
{
    const int words = gate->edge->words;
    int16_t *const end = content + (gate->closing.first - gate->opening.first);
    dsp->gate(content, gate->opening.rising, words);
    dsp->gate(end, gate->closing.falling, words);
    dsp->fill(end + words, 0, DSP_STEP);
}
