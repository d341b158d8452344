/* Running an encoder in a test. Each function fails the test on any error. */
#ifndef TESTS_SUPPORT_ENCODE_H
#define TESTS_SUPPORT_ENCODE_H

#include <cvbs/encoder.h>

/* `settings` is as in the filter, but with spaces: "standard=pal rate=4fsc". */
cvbs_options *options_from(const char *settings);
cvbs_encoder *encoder_from(const char *settings);

/* Release with free(recording.bytes). */
struct recording {
    uint8_t *bytes;
    size_t size, room;
};

/* Appends all that the encoder has, at most `piece` samples a call. Returns CVBS_AGAIN or CVBS_END.
 */
cvbs_status record(cvbs_encoder *encoder, struct recording *recording, size_t piece);

/* Sends the pictures, finishes and closes. */
struct recording record_all(cvbs_encoder *encoder, const cvbs_picture *pictures, int count,
                            size_t piece);

static inline const int16_t *words_of(const struct recording *recording)
{
    return (const int16_t *)(const void *)recording->bytes;
}

#endif
