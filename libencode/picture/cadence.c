#include "picture/cadence.h"

#include <math.h>

/* A picture this much of a field late still counts as due. Film on NTSC changes at whole and half
 * fields, so a quarter is furthest from both, and rounded timestamps cannot upset the 3:2 cadence.
 * The odd last digits keep any common rate from landing exactly on the threshold. */
static const double EARLY_FIELDS = 0.250173;

static double due_s(const struct cadence *cadence)
{
    return cadence->base_s + ((double)cadence->field + EARLY_FIELDS) * cadence->field_s;
}

static void set_pick(struct pick *pick, struct pick value)
{
    cvbs_refer(&pick->held, value.held);
    cvbs_refer(&pick->previous, value.previous);
    pick->second_half = value.second_half;
}

void cvbs_cadence_set_rate(struct cadence *cadence, double frame_s, int fields_per_frame,
                           int64_t skip_frames)
{
    const double field_s = frame_s / fields_per_frame;
    if (field_s != cadence->field_s || fields_per_frame != cadence->fields_per_frame) {
        cadence->base_s += (double)(cadence->field - cadence->picked) * cadence->field_s;
        cadence->field_s = field_s;
        cadence->fields_per_frame = fields_per_frame;
        cadence->field = 0;
        cadence->picked = 0;
    }
    cadence->field += skip_frames * fields_per_frame;
}

void cvbs_cadence_free(struct cadence *cadence)
{
    for (int i = 0; i < 2; i++) {
        set_pick(&cadence->coming[i], (struct pick){0});
        set_pick(&cadence->shown[i], (struct pick){0});
    }
    cvbs_refer(&cadence->previous, NULL);
    cvbs_refer(&cadence->current.held, NULL);
    cvbs_refer(&cadence->next.held, NULL);
    cvbs_pool_free(&cadence->pool);
}

static void advance_if_due(struct cadence *cadence)
{
    if (!cadence->next.held ||
        (cadence->current.held && cadence->next.showing.start > due_s(cadence)))
        return;
    const bool repeated = cadence->next.held == cadence->current.held;
    cvbs_refer(&cadence->previous,
               cadence->keeps_previous || repeated ? cadence->current.held : NULL);
    cvbs_refer(&cadence->current.held, cadence->next.held);
    cadence->current.showing = cadence->next.showing;
    cvbs_refer(&cadence->next.held, NULL);
}

bool cvbs_cadence_has_room(struct cadence *cadence)
{
    advance_if_due(cadence);
    return !cadence->next.held;
}

bool cvbs_cadence_add(struct cadence *cadence, const cvbs_picture *picture, int64_t frame_drop,
                      struct warnings *warnings)
{
    struct timeline timeline = cadence->timeline;
    const struct showing showing = cvbs_timeline_place(
        &timeline, picture, cadence->field_s * cadence->fields_per_frame, warnings);
    /* Counted by time, so that it makes no difference if a client skips to the part that it wants.
     */
    const bool dropped =
        fmod(round(showing.start / showing.duration), (double)(frame_drop + 1)) >= 1;
    if (dropped)
        cvbs_refer(&cadence->next.held, cadence->current.held);
    else
        cadence->next.held = cvbs_pool_take(&cadence->pool, picture);
    if (!cadence->next.held)
        return false;
    cadence->timeline = timeline;
    cadence->next.showing = showing;
    cadence->dropped_last = dropped;
    advance_if_due(cadence);
    return true;
}

bool cvbs_cadence_is_still(const struct cadence *cadence)
{
    return cadence->finished && cadence->timeline.pictures == 1;
}

/* How long the current picture's two fields take together. The step to the next picture is trusted
 * over the stated duration, unless pictures seem to be missing. */
static double field_pair_s(const struct cadence *cadence)
{
    const struct showing *const showing = &cadence->current.showing;
    const double step = cadence->next.showing.start - showing->start;
    const bool trusted = !showing->duration_stated || step < 2.5 * showing->duration;
    return cadence->next.held && trusted ? step : showing->duration;
}

static cvbs_status pick_field(struct cadence *cadence)
{
    advance_if_due(cadence);
    const struct showing *const showing = &cadence->current.showing;
    const double into_s = due_s(cadence) - showing->start;
    const bool is_over = !cadence->current.held || into_s >= showing->duration;
    if (!cadence->next.held && !cadence->finished && (showing->stamped || is_over))
        return CVBS_AGAIN;
    if (!cadence->next.held && is_over && !cadence->picked && !cvbs_cadence_is_still(cadence))
        return CVBS_END;

    const bool repeated = cadence->previous == cadence->current.held;
    set_pick(&cadence->coming[cadence->picked++],
             (struct pick){cadence->current.held, cadence->previous,
                           repeated || into_s >= field_pair_s(cadence) / 2});
    cadence->field++;
    return CVBS_OK;
}

cvbs_status cvbs_cadence_next_frame(struct cadence *cadence)
{
    while (cadence->picked < cadence->fields_per_frame) {
        const cvbs_status status = pick_field(cadence);
        if (status != CVBS_OK)
            return status;
    }
    for (int i = 0; i < 2; i++)
        set_pick(&cadence->shown[i], cadence->coming[i < cadence->picked ? i : 0]);
    for (int i = 0; i < 2; i++)
        set_pick(&cadence->coming[i], (struct pick){0});
    cadence->picked = 0;
    return CVBS_OK;
}

void cvbs_cadence_repeat(struct cadence *cadence)
{
    if (cadence->shown[1].held != cadence->current.held)
        set_pick(&cadence->shown[1],
                 (struct pick){cadence->current.held, cadence->previous, false});
    set_pick(&cadence->shown[0], cadence->shown[1]);
}
