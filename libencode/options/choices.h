/* Named values that are not the rows of some module's own table. Each list ends with a NULL name,
 * and follows the order of its enum in base/settings.h or cvbs/picture.h. */
#ifndef CVBS_OPTIONS_CHOICES_H
#define CVBS_OPTIONS_CHOICES_H

#include <cvbs/options.h>

extern const cvbs_choice cvbs_auto_choices[], cvbs_auto_off_choices[];
extern const cvbs_choice cvbs_csync_choices[], cvbs_polarity_choices[], cvbs_component_choices[];
extern const cvbs_choice cvbs_format_choices[], cvbs_levels_choices[], cvbs_align_choices[];
extern const cvbs_choice cvbs_dither_choices[];
extern const cvbs_choice cvbs_fit_choices[], cvbs_aspect_choices[], cvbs_scaler_choices[];
extern const cvbs_choice cvbs_rotate_choices[], cvbs_deinterlace_choices[];
extern const cvbs_choice cvbs_field_order_choices[], cvbs_matrix_choices[], cvbs_range_choices[];
extern const cvbs_choice cvbs_fields_choices[], cvbs_siting_choices[], cvbs_deflicker_choices[];
extern const cvbs_choice cvbs_source_captions_choices[], cvbs_chip_choices[], cvbs_cpu_choices[];

#endif
