/* Lines of NAME=VALUE. Whatever opens must also render. */
#include <cvbs/encoder.h>

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void render(const cvbs_options *options)
{
    static const uint8_t PIXELS[3 * 16 * 12] = {255};
    static uint8_t samples[1 << 18];
    const cvbs_picture picture = {"rgb24", 16, 12, {PIXELS}, .strides = {48}};
    cvbs_encoder *encoder = NULL;
    if (cvbs_encoder_open(&encoder, options, NULL) < 0)
        return;
    size_t count = 0;
    cvbs_encoder_send(encoder, &picture, NULL);
    cvbs_encoder_finish(encoder);
    cvbs_encoder_receive(encoder, samples, sizeof samples / cvbs_encoder_info(encoder)->sample_size,
                         &count, NULL);
    cvbs_encoder_close(encoder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *const text = calloc(size + 1, 1);
    cvbs_options *const options = cvbs_options_new();
    cvbs_error error;
    bool valid = text != NULL;
    if (text && size)
        memcpy(text, data, size);
    char *rest = NULL;
    for (char *line = text ? strtok_r(text, "\n", &rest) : NULL; valid && line;
         line = strtok_r(NULL, "\n", &rest)) {
        char *const equals = strchr(line, '=');
        if (equals)
            *equals = '\0';
        valid = cvbs_options_set(options, line, equals ? equals + 1 : NULL, &error) == CVBS_OK;
    }
    if (valid && cvbs_options_set(options, "threads", "1", NULL) == CVBS_OK)
        render(options);
    cvbs_options_free(options);
    free(text);
    return 0;
}
