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

static cvbs_encoder *open_with_captions(const char *settings, const char *time)
{
    char scc[64];
    snprintf(scc, sizeof scc, "Scenarist_SCC V1.0\n%s\tc162\n", time);
    cvbs_options *const options = options_at(settings, RATES_HZ[0]);
    ck_assert_int_eq(cvbs_options_set_file(options, "captions", "a.scc", scc, strlen(scc), NULL),
                     CVBS_OK);
    return open_and_free(options);
}

/* Ten hours on, these ways of counting are 36 s apart. */
START_TEST(an_scc_file_starts_at_the_timecode_however_each_counts)
{
    static const struct {
        const char *settings, *time;
        int lines;
    } cases[] = {
        {"pattern=grey frames=3 timecode=10:00:00:00", "10:00:00;01", 525},
        {"pattern=grey frames=3 timecode=10:00:00;00", "10:00:00:01", 525},
        {"pattern=grey frames=3 timecode=10:00:00:00 standard=pal", "10:00:00:01", 625},
    };
    cvbs_encoder *const encoder = open_with_captions(cases[_i].settings, cases[_i].time);
    ck_assert_ptr_null(cvbs_encoder_warning(encoder));
    struct recording recording = record_all(encoder, NULL, 0, SIZE_MAX);
    const int lines = cases[_i].lines;
    for (int frame = 0; frame < 3; frame++) {
        vbi_sliced sliced[2 * FIELD_LINES];
        slice(&recording, frame, lines, RATES_HZ[0],
              lines == 525 ? VBI_SLICED_CAPTION_525 : VBI_SLICED_CAPTION_625, sliced);
        ck_assert_int_eq(sliced[0].data[0], frame == 1 ? 0xc1 : 0x80);
    }
    free(recording.bytes);
}

START_TEST(data_that_will_not_be_sent_is_warned_of)
{
    static const char *const cases[][2] = {
        {"timecode=10:00:00:00", "every caption in a.scc is earlier"},
        {"vitc_lines=12", "vitc_lines has no effect"},
        {"teletext_lines=12", "teletext_lines has no effect"},
    };
    cvbs_encoder *const encoder = open_with_captions(cases[_i][0], "00:00:05:00");
    const char *const warning = cvbs_encoder_warning(encoder);
    ck_assert(warning && strstr(warning, cases[_i][1]));
    cvbs_encoder_close(encoder);
}

START_TEST(a_feed_that_starts_late_owes_no_packets_for_the_past)
{
    static int16_t samples[864 * 625];
    cvbs_encoder *const encoder =
        open_and_free(options_at("standard=pal pattern=grey frames=9", RATES_HZ[0]));
    size_t count;
    ck_assert_int_eq(cvbs_encoder_receive(encoder, samples, sizeof samples / 2, &count, NULL),
                     CVBS_OK);
    cvbs_options *const options =
        options_at("standard=pal pattern=grey frames=9 teletext_feed=on", RATES_HZ[0]);
    ck_assert_int_eq(cvbs_encoder_reconfigure(encoder, options, NULL), CVBS_OK);
    ck_assert_int_eq(cvbs_encoder_teletext_wanted(encoder), 32);
    cvbs_options_free(options);
    cvbs_encoder_close(encoder);
}

static void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, teletext_from_a_file_or_a_feed_and_wss, 0, 4);
    tcase_add_loop_test(tests, source_captions_keep_their_order_across_rate_conversion, 0, 6);
    tcase_add_loop_test(tests, an_scc_file_starts_at_the_timecode_however_each_counts, 0, 3);
    tcase_add_loop_test(tests, data_that_will_not_be_sent_is_warned_of, 0, 3);
    tcase_add_test(tests, a_feed_that_starts_late_owes_no_packets_for_the_past);
}

int main(void)
{
    return run_suite("zvbi", add_tests);
}
