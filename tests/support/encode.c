#include "support/encode.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>

cvbs_options *options_from(const char *settings)
{
    cvbs_options *const options = cvbs_options_new();
    char name[32];
    char value[96];
    for (int used = 0; sscanf(settings, " %31[^=]=%95s%n", name, value, &used) == 2;
         settings += used) {
        cvbs_error error;
        ck_assert_msg(cvbs_options_set(options, name, value, &error) == CVBS_OK, "%s",
                      error.message);
    }
    return options;
}

cvbs_encoder *encoder_from(const char *settings)
{
    cvbs_options *const options = options_from(settings);
    cvbs_encoder *encoder = NULL;
    cvbs_error error;
    ck_assert_msg(cvbs_encoder_open(&encoder, options, &error) == CVBS_OK, "%s: %s", settings,
                  error.message);
    cvbs_options_free(options);
    return encoder;
}

static void make_room(struct recording *recording, size_t bytes)
{
    if (recording->size + bytes <= recording->room)
        return;
    recording->room = 2 * (recording->size + bytes);
    uint8_t *const larger = realloc(recording->bytes, recording->room);
    ck_assert_ptr_nonnull(larger);
    recording->bytes = larger;
}

cvbs_status record(cvbs_encoder *encoder, struct recording *recording, size_t piece)
{
    const cvbs_stream_info *const info = cvbs_encoder_info(encoder);
    const size_t capacity = piece < info->max_frame_samples ? piece : info->max_frame_samples;
    cvbs_status status = CVBS_OK;
    cvbs_error error;
    while (status == CVBS_OK) {
        size_t count = 0;
        make_room(recording, capacity * info->sample_size);
        status = cvbs_encoder_receive(encoder, recording->bytes + recording->size, capacity, &count,
                                      &error);
        recording->size += count * info->sample_size;
    }
    ck_assert_msg(status > 0, "%s", error.message);
    return status;
}

struct recording record_all(cvbs_encoder *encoder, const cvbs_picture *pictures, int count,
                            size_t piece)
{
    struct recording recording = {0};
    for (int i = 0; record(encoder, &recording, piece) == CVBS_AGAIN; i++) {
        cvbs_error error = {{0}};
        if (i < count)
            ck_assert_msg(cvbs_encoder_send(encoder, &pictures[i], &error) == CVBS_OK, "%s",
                          error.message);
        else
            cvbs_encoder_finish(encoder);
    }
    cvbs_encoder_close(encoder);
    return recording;
}
