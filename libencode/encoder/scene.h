/* What the frame being rendered shows in each field. */
#ifndef CVBS_ENCODER_SCENE_H
#define CVBS_ENCODER_SCENE_H

#include "encoder/plan.h"
#include "picture/cadence.h"
#include "picture/scaler.h"

struct field_scene {
    const struct placement *placement; /* NULL if the field is black */
    const struct scaler *scaler;       /* NULL for a waveform pattern */
    struct mixdown mixdown;
};

/* Empty when zeroed. */
struct scene {
    struct field_scene fields[2];
    struct scaler *scalers[2]; /* the two fields may be of different kinds of picture */
    uint64_t drawings;         /* counts those shown, to tell them apart */
};

/* Whether the picture can be shown under this plan. Returns CVBS_OK or CVBS_ERROR_DATA. */
cvbs_status cvbs_scene_check(const struct plan *plan, const cvbs_picture *picture,
                             cvbs_error *error);

/* Sets up frame number `frame` from the cadence's picks, or from the plan's pattern.
 * Returns CVBS_OK, CVBS_ERROR_DATA or CVBS_ERROR_MEMORY. */
cvbs_status cvbs_scene_set(struct scene *scene, struct plan *plan, const struct cadence *cadence,
                           int64_t frame, cvbs_error *error);

/* Whether it has two fields, and they show the same picture. */
bool cvbs_scene_is_one_picture(const struct scene *scene);

void cvbs_scene_free(struct scene *scene);

#endif
