#include "encoder/scene.h"

#include <string.h>

static const uint64_t DRAWING_SERIALS = (uint64_t)1 << 63; /* apart from those of pictures */

cvbs_status cvbs_scene_check(const struct plan *plan, const cvbs_picture *picture,
                             cvbs_error *error)
{
    const cvbs_status status = cvbs_check_picture(picture, error);
    if (status < 0 || plan->pattern.pattern)
        return status;
    struct source source;
    struct placement placement;
    cvbs_describe_source(&source, picture, &plan->settings.picture);
    return cvbs_place_picture(&placement, &source, &plan->screen, &plan->settings.picture, error);
}

static bool same_layout(const cvbs_picture *a, const cvbs_picture *b)
{
    return a->format == b->format && a->width == b->width && a->height == b->height;
}

static struct shot shot_of(const struct pick *pick, const struct source *source, int field,
                           bool is_still, enum fields fields)
{
    const cvbs_picture *const picture = &pick->held->picture;
    struct shot shot = {.picture = picture};
    if (is_interlaced(source)) {
        /* A still has no earlier and later field, just two halves of one picture. */
        const bool second = is_still ? field : pick->second_half;
        shot.parity = second != (source->field_order == CVBS_FIELDS_BOTTOM_FIRST);
        if (is_still)
            shot.previous = picture;
        else if (pick->previous && pick->previous != pick->held &&
                 same_layout(picture, &pick->previous->picture))
            shot.previous = &pick->previous->picture;
        if (fields != FIELDS_BOTH)
            shot = (struct shot){.picture = picture, .parity = fields == FIELDS_BOTTOM};
    }
    shot.serial = 4 * pick->held->serial + 2 * (uint64_t)shot.parity + (shot.previous != NULL);
    return shot;
}

/* Finds or makes the scaler for a field, without taking the one that the first field is using. */
static cvbs_status find_scaler(struct scene *scene, const struct plan *plan, int field,
                               const struct source *source, struct scaler **found,
                               cvbs_error *error)
{
    const struct picture_settings *const settings = &plan->settings.picture;
    for (int i = 0; i < 2; i++) {
        *found = scene->scalers[i];
        if (cvbs_scaler_suits(*found, &plan->dsp, source, &plan->screen, settings))
            return CVBS_OK;
    }
    struct scaler **const slot =
        &scene->scalers[field && scene->fields[0].scaler == scene->scalers[0]];
    cvbs_scaler_close(*slot);
    *slot = NULL;
    const cvbs_status status =
        cvbs_scaler_open(slot, &plan->dsp, source, &plan->screen, settings, error);
    *found = *slot;
    return status;
}

static void set_field(struct field_scene *field, const struct plan *plan,
                      const struct scaler *scaler, const struct placement *placement,
                      const struct affine *planes_to_rgb)
{
    field->scaler = scaler;
    field->placement = is_shown(placement) ? placement : NULL;
    cvbs_mixdown_plan(&field->mixdown, planes_to_rgb, &plan->settings.colour, plan->screen.matrix,
                      &plan->channels);
}

static cvbs_status show_picture(struct scene *scene, struct plan *plan,
                                const struct cadence *cadence, int64_t frame, int field,
                                cvbs_error *error)
{
    const bool is_drawing = plan->pattern.pattern != NULL;
    const cvbs_picture *const picture =
        is_drawing ? cvbs_pattern_picture(&plan->pattern, field, (double)frame + field / 2.0)
                   : &cadence->shown[field].held->picture;
    struct source source;
    cvbs_describe_source(&source, picture, &plan->settings.picture);
    struct scaler *scaler = NULL;
    const cvbs_status status = find_scaler(scene, plan, field, &source, &scaler, error);
    if (status < 0)
        return status;
    const struct shot shot =
        is_drawing ? (struct shot){picture, picture, is_interlaced(&source) && field,
                                   DRAWING_SERIALS + ++scene->drawings}
                   : shot_of(&cadence->shown[field], &source, field, cvbs_cadence_is_still(cadence),
                             (enum fields)plan->settings.picture.fields);
    cvbs_scaler_show(scaler, field, &shot);
    set_field(&scene->fields[field], plan, scaler, cvbs_scaler_placement(scaler),
              cvbs_scaler_planes_to_rgb(scaler));
    return CVBS_OK;
}

cvbs_status cvbs_scene_set(struct scene *scene, struct plan *plan, const struct cadence *cadence,
                           int64_t frame, cvbs_error *error)
{
    const struct pattern *const pattern = plan->pattern.pattern;
    memset(scene->fields, 0, sizeof scene->fields);
    for (int field = 0; field <= plan->screen.interlaced; field++) {
        if (pattern && !pattern->draw) {
            const struct affine to_rgb = cvbs_own_rows_to_rgb(plan->screen.matrix);
            set_field(&scene->fields[field], plan, NULL, &plan->pattern.waveforms.placement,
                      &to_rgb);
        } else if (pattern || cadence->shown[field].held) {
            const cvbs_status status = show_picture(scene, plan, cadence, frame, field, error);
            if (status < 0)
                return status;
        }
    }
    return CVBS_OK;
}

bool cvbs_scene_is_one_picture(const struct scene *scene)
{
    const struct scaler *const scaler = scene->fields[0].scaler;
    return scaler && scaler == scene->fields[1].scaler && cvbs_scaler_shows_one_shot(scaler);
}

void cvbs_scene_free(struct scene *scene)
{
    cvbs_scaler_close(scene->scalers[0]);
    cvbs_scaler_close(scene->scalers[1]);
}
