/* Random bytes would never lock, so the input is a recipe: it picks one of the encoder's signals,
 * says how to describe that to the receiver, rightly or not, and then damages it. */
#include <cvbs/receiver.h>

#include <stdlib.h>
#include <string.h>

enum {
    MOST_BYTES = 3 << 20,
    RECIPE_BYTES = 6,
    EDIT_BYTES = 8
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct clip {
    const char *options[8]; /* names and values */
    uint8_t *bytes;
    size_t size;
    cvbs_receiver_settings settings;
    cvbs_encoder *encoder; /* kept, since the settings point into it */
} clip;

/* Low rates and single bytes keep each run short. */
static clip clips[] = {
    {.options = {"standard", "ntsc", "rate", "11M", "pattern", "ntc7-composite"}},
    {.options = {"standard", "pal", "rate", "13.5M", "pattern", "test-card"}},
    {.options = {"standard", "240p", "rate", "11M", "pattern", "sweep"}},
    {.options = {"standard", "240p", "rate", "11M", "pattern", "bars", "signal", "svideo"}},
    {.options = {"standard", "480p", "rate", "13.5M", "pattern", "modulated-ramp"}},
    {.options = {"standard", "720p60", "rate", "30M", "pattern", "bars", "channels", "y"}},
    {.options = {"modeline", "8 320 328 360 400 200 210 212 240", "pattern", "bars", "signal",
                 "rgbhv"}},
    {.options = {"standard", "240p", "rate", "12M", "pattern", "bars", "rf", "m"}},
};

static void render(clip *self)
{
    cvbs_options *const options = cvbs_options_new();
    cvbs_options_set(options, "format", "s8", NULL);
    cvbs_options_set(options, "frames", "3", NULL);
    for (int i = 0; i < 8 && self->options[i]; i += 2)
        cvbs_options_set(options, self->options[i], self->options[i + 1], NULL);
    if (cvbs_encoder_open(&self->encoder, options, NULL) != CVBS_OK ||
        !(self->bytes = malloc(MOST_BYTES)))
        abort();
    cvbs_options_free(options);

    const cvbs_stream_info *const info = cvbs_encoder_info(self->encoder);
    size_t count;
    while (cvbs_encoder_receive(self->encoder, self->bytes + self->size,
                                (MOST_BYTES - self->size) / info->sample_size, &count,
                                NULL) == CVBS_OK)
        self->size += count * info->sample_size;
    self->settings = (cvbs_receiver_settings){info->rate_hz, info->format, info->channels,
                                              .standard = info->standard};
    memcpy(self->settings.channel_names, info->channel_names, sizeof info->channel_names);
    memcpy(self->settings.codes_per_volt, info->codes_per_volt, sizeof info->codes_per_volt);
}

/* Each edit is a kind, a place, a length and a value. Returns the new size. */
static size_t edit(uint8_t *bytes, size_t size, const uint8_t *code)
{
    const size_t at = (size_t)(code[1] << 16 | code[2] << 8 | code[3]) % (size + 1);
    size_t length = (size_t)code[4] << code[5] % 13;
    length = length < size - at ? length : size - at;
    uint32_t noise = code[7];
    if (code[0] % 6 == 0) {
        memmove(bytes + at, bytes + at + length, size - at - length);
        return size - length;
    }
    for (size_t i = at; i < at + length; i++) {
        noise = noise * 1664525 + 1013904223;
        const uint32_t values[] = {0,
                                   code[6],
                                   bytes[i] + (noise >> 24) * code[6] / 256,
                                   bytes[i] + (uint32_t)code[6],
                                   bytes[(i + code[6] * (size_t)code[7]) % size],
                                   (i / (code[7] + 1U) % 2) * code[6] & 255};
        bytes[i] = (uint8_t)values[code[0] % 6];
    }
    return size;
}

static cvbs_receiver_settings describe(const clip *from, const uint8_t *recipe)
{
    cvbs_receiver_settings settings = from->settings;
    settings.pictures = recipe[1] & 1;
    settings.measurements = !(recipe[1] & 2);
    settings.separation = recipe[1] & 4 ? CVBS_SEPARATION_NOTCH : CVBS_SEPARATION_COMB;
    settings.framed = recipe[1] & 8;
    settings.first_frame = recipe[1] >> 4 & 1;
    if (recipe[1] & 32)
        memset(settings.codes_per_volt, 0, sizeof settings.codes_per_volt);
    if (recipe[1] & 64)
        settings.standard = recipe[1] & 128 ? "pal-60" : NULL;
    if (recipe[2] >= 240)
        settings.format = (cvbs_sample_format)(recipe[2] % 5);
    settings.rate_hz.num += recipe[3] < 240 ? 100 * recipe[3] : (recipe[3] - 248) * 1000000;
    return settings;
}

static void receive(cvbs_receiver *receiver, const uint8_t *bytes, size_t total, size_t sample_size)
{
    const cvbs_picture *picture;
    float sound[256];
    cvbs_status status;
    while ((status = cvbs_receiver_receive(receiver, &picture, NULL)) == CVBS_OK ||
           status == CVBS_AGAIN) {
        cvbs_receiver_sound(receiver, sound, 256);
        if (status == CVBS_OK)
            continue;
        const size_t room = cvbs_receiver_room(receiver), count = room < total ? room : total;
        if (room == 0 || cvbs_receiver_send(receiver, bytes, count, NULL) != CVBS_OK)
            abort();
        bytes += count * sample_size;
        if ((total -= count) == 0)
            cvbs_receiver_finish(receiver);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < RECIPE_BYTES)
        return 0;
    clip *const from = &clips[data[0] % (sizeof clips / sizeof *clips)];
    if (!from->bytes)
        render(from);
    const size_t skipped = (size_t)data[4] * 3000 % from->size;
    size_t length = (from->size - skipped) / 256 * (256U - data[5]);
    uint8_t *const bytes = malloc(length + 1);
    if (!bytes)
        return 0;
    memcpy(bytes, from->bytes + skipped, length);
    for (size_t at = RECIPE_BYTES; at + EDIT_BYTES <= size && at < 512; at += EDIT_BYTES)
        length = edit(bytes, length, data + at);

    const cvbs_receiver_settings settings = describe(from, data);
    const size_t sample_size = (size_t)settings.channels * cvbs_sample_format_size(settings.format);
    cvbs_receiver *receiver;
    if (cvbs_receiver_open(&receiver, &settings, NULL) == CVBS_OK)
        receive(receiver, bytes, length / sample_size, sample_size);
    cvbs_receiver_close(receiver);
    free(bytes);
    return 0;
}
