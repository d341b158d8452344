/* Draws a moving box, and writes one second of it as PAL composite to standard output:
 *
 *     cc bouncing_box.c $(pkg-config --cflags --libs cvbs) -o bouncing_box
 *     ./bouncing_box > box.s16 && cvbs decode box.s16 --rate 27M -o box.png */
#include <cvbs/encoder.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = 320,
    HEIGHT = 240,
    BOX = 60,
    PICTURES = 50,
};

static uint8_t pixels[HEIGHT][WIDTH][3];
static int16_t samples[65536];

static cvbs_picture draw(int number)
{
    const int left = number * (WIDTH - BOX) / PICTURES;
    const int top = abs(PICTURES - 2 * number) * (HEIGHT - BOX) / PICTURES;
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            const bool inside = x >= left && x < left + BOX && y >= top && y < top + BOX;
            pixels[y][x][0] = inside ? 200 : 20;
            pixels[y][x][1] = inside ? 140 : 40;
            pixels[y][x][2] = inside ? 20 : 120;
        }
    }
    return (cvbs_picture){.format = "rgb24",
                          .width = WIDTH,
                          .height = HEIGHT,
                          .planes = {pixels},
                          .strides = {sizeof pixels[0]},
                          .duration = {1, 50}};
}

static cvbs_status encode(cvbs_encoder *encoder, cvbs_error *error)
{
    cvbs_status status = CVBS_OK;
    for (int number = 0; status == CVBS_OK || status == CVBS_AGAIN;) {
        size_t count = 0;
        status =
            cvbs_encoder_receive(encoder, samples, sizeof samples / sizeof *samples, &count, error);
        fwrite(samples, sizeof *samples, count, stdout);
        if (status == CVBS_AGAIN && number == PICTURES) {
            cvbs_encoder_finish(encoder);
        } else if (status == CVBS_AGAIN) {
            const cvbs_picture picture = draw(number++);
            status = cvbs_encoder_send(encoder, &picture, error);
        }
    }
    return status;
}

int main(void)
{
    cvbs_error error;
    cvbs_encoder *encoder = NULL;
    cvbs_options *const options = cvbs_options_new();
    cvbs_status status = cvbs_options_set(options, "standard", "pal", &error);
    if (status == CVBS_OK)
        status = cvbs_encoder_open(&encoder, options, &error);
    if (status == CVBS_OK)
        status = encode(encoder, &error);
    if (status < 0)
        fprintf(stderr, "%s\n", error.message);
    cvbs_encoder_close(encoder);
    cvbs_options_free(options);
    return status < 0 || fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
