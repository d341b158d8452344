/* Captions, WSS and teletext, read back by libzvbi's raw decoder. */
#include <cvbs/ancillary.h>

#include "support/encode.h"
#include "support/random.h"
#include "support/suite.h"

#include <libzvbi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* At the second rate a line is not a whole number of samples. */
static const int RATES_HZ[] = {13500000, 17100000};

enum {
    FIRST_LINE = 7,
    FIELD_LINES = 17,
    WIDTH = 1024,
};

static cvbs_options *options_at(const char *settings, int rate_hz)
{
    char text[200];
    snprintf(text, sizeof text, "%s rate=%d", settings, rate_hz);
    return options_from(text);
}

static cvbs_encoder *open_and_free(cvbs_options *options)
{
    cvbs_encoder *encoder = NULL;
    ck_assert_int_eq(cvbs_encoder_open(&encoder, options, NULL), CVBS_OK);
    cvbs_options_free(options);
    return encoder;
}

/* Returns how many lines of the frame had data. */
static int slice(const struct recording *recording, int frame, int lines, int rate_hz,
                 unsigned services, vbi_sliced *sliced)
{
    static uint8_t raw[2 * FIELD_LINES * WIDTH];
    const double per_line = rate_hz / (lines == 625 ? 15625 : 2250000.0 / 143);
    vbi_raw_decoder decoder;
    vbi_raw_decoder_init(&decoder);
    decoder.scanning = lines;
    decoder.sampling_format = VBI_PIXFMT_YUV420;
    decoder.sampling_rate = rate_hz;
    decoder.offset = (int)(8.5e-6 * rate_hz);
    decoder.bytes_per_line = (int)(54.5e-6 * rate_hz) & ~1;
    decoder.synchronous = true;
    for (int field = 0; field < 2; field++) {
        decoder.start[field] = FIRST_LINE + field * (lines + 1) / 2;
        decoder.count[field] = FIELD_LINES;
        for (int row = 0; row < FIELD_LINES; row++) {
            const int16_t *const line =
                words_of(recording) + decoder.offset +
                lround((frame * lines + decoder.start[field] + row - 1) * per_line);
            for (int x = 0; x < decoder.bytes_per_line; x++)
                raw[(field * FIELD_LINES + row) * decoder.bytes_per_line + x] =
                    (uint8_t)(60 + line[x] / 164);
        }
    }
    ck_assert_uint_eq(vbi_raw_decoder_add_services(&decoder, services, 0), services);
    const int count = vbi_raw_decode(&decoder, raw, sliced);
    vbi_raw_decoder_destroy(&decoder);
    return count;
}

START_TEST(teletext_from_a_file_or_a_feed_and_wss)
{
    static uint8_t packets[50][CVBS_TELETEXT_PACKET_SIZE];
    uint64_t seed = 1;
    random_bytes(&seed, packets, sizeof packets);
    for (int i = 0; i < 50; i++)
        packets[i][0] = packets[i][1] = 0x15;
    const bool fed = _i / 2;
    cvbs_options *const options = options_at(
        "standard=pal pattern=grey start=1 frames=1 wss=16:9 cgms=copy-once", RATES_HZ[_i % 2]);
    ck_assert_int_eq(
        fed ? cvbs_options_set(options, "teletext_feed", "on", NULL)
            : cvbs_options_set_file(options, "teletext", "a.t42", packets, sizeof packets, NULL),
        CVBS_OK);
    cvbs_encoder *const encoder = open_and_free(options);
    ck_assert_int_eq(cvbs_encoder_teletext_wanted(encoder), fed ? 64 : 0);
    for (int i = 0; cvbs_encoder_teletext_wanted(encoder); i++)
        ck_assert_uint_eq(cvbs_encoder_send_teletext(encoder, packets[i % 50], 1), 1);
    struct recording recording = record_all(encoder, NULL, 0, SIZE_MAX);

    vbi_sliced sliced[2 * FIELD_LINES];
    ck_assert_int_eq(slice(&recording, 0, 625, RATES_HZ[_i % 2], VBI_SLICED_TELETEXT_B, sliced),
                     32);
    for (int i = 0; i < 32; i++)
        ck_assert_mem_eq(sliced[i].data, packets[(32 + i) % 50], CVBS_TELETEXT_PACKET_SIZE);
    ck_assert_int_eq(slice(&recording, 0, 625, RATES_HZ[_i % 2], VBI_SLICED_WSS_625, sliced), 1);
    ck_assert_int_eq(sliced[0].line, 23);
    ck_assert_int_eq(sliced[0].data[0] | (sliced[0].data[1] & 0x3f) << 8, 0x1007);
    free(recording.bytes);
}

/* Film has five pairs for each field in four pictures; 59.94p has one in every other. */
START_TEST(source_captions_keep_their_order_across_rate_conversion)
{
    enum {
        PAIRS = 20
    };
    static const cvbs_rational DURATIONS[] = {{1001, 24000}, {1001, 60000}, {1001, 30000}};
    static const uint8_t GREY = 128;
    static uint8_t triplets[2 * PAIRS][12];
    cvbs_picture pictures[2 * PAIRS + 8];
    const cvbs_rational duration = DURATIONS[_i / 2];
    const int count = (int)((PAIRS + 3) * duration.den / 30000);
    for (int i = 0, pair = 0; i < count; i++) {
        pictures[i] = (cvbs_picture){"gray",
                                     1,
                                     1,
                                     {&GREY},
                                     .timestamp = i,
                                     .time_base = duration,
                                     .duration = duration,
                                     .captions = triplets[i % (2 * PAIRS)]};
        for (; pair < PAIRS && pair * duration.den < (i + 1) * 30000; pair++) {
            const uint8_t both[6] = {0xfc, (uint8_t)('a' + pair), 1,
                                     0xfd, (uint8_t)('A' + pair), 2};
            memcpy(triplets[i] + pictures[i].captions_size, both, sizeof both);
            pictures[i].captions_size += sizeof both;
        }
    }
    struct recording recording =
        record_all(open_and_free(options_at("", RATES_HZ[_i % 2])), pictures, count, SIZE_MAX);
    char text[2][PAIRS + 4] = {"", ""};
    for (int frame = 0; frame < PAIRS + 2; frame++) {
        vbi_sliced sliced[2 * FIELD_LINES];
        ck_assert_int_eq(
            slice(&recording, frame, 525, RATES_HZ[_i % 2], VBI_SLICED_CAPTION_525, sliced), 2);
        for (int field = 0; field < 2; field++)
            text[field][strlen(text[field])] = (char)(sliced[field].data[0] & 0x7f);
    }
    ck_assert_str_eq(text[0], "abcdefghijklmnopqrst");
    ck_assert_str_eq(text[1], "ABCDEFGHIJKLMNOPQRST");
    free(recording.bytes);
}

static void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, teletext_from_a_file_or_a_feed_and_wss, 0, 4);
    tcase_add_loop_test(tests, source_captions_keep_their_order_across_rate_conversion, 0, 6);
}

int main(void)
{
    return run_suite("zvbi", add_tests);
}
