/* Text, panels and axes. This is the only file that knows cairo. */
#ifndef APPS_MEASURE_CANVAS_H
#define APPS_MEASURE_CANVAS_H

#include <cvbs/receiver.h>

#include "common/message.h"

typedef struct canvas canvas;

typedef struct box {
    double x, y, width, height;
} box;

typedef struct point {
    double x, y;
} point;

/* A box, and the values at its edges. */
typedef struct axes {
    box area;
    double left, right, bottom, top;
} axes;

typedef enum alignment {
    ALIGN_LEFT,
    ALIGN_CENTRE,
    ALIGN_RIGHT
} alignment;

/* Colours are 0xRRGGBB. */
typedef struct font {
    double size;
    uint32_t colour;
    alignment align;
    bool bold;
} font;

/* Fails if this build cannot draw. */
int canvas_check(void);

int canvas_open(canvas **self, int width, int height, uint32_t background);

/* Writes a PNG, and frees the canvas. */
int canvas_save(canvas *self, const char *path);

void draw_box(canvas *self, box area, uint32_t colour, double corner_radius);
void draw_line(canvas *self, point from, point to, uint32_t colour, bool dashed);
void draw_circle(canvas *self, point centre, double radius, uint32_t colour);

/* `at` is level with the middle of a capital. Text wider than `room` is cut short; 0 is no limit.
 * Returns the width. */
double draw_text(canvas *self, point at, font style, double room, const char *text);

/* With an `opacity` below 1, the trace glows where it passes often, as on a phosphor. */
void draw_trace(canvas *self, const axes *frame, const cvbs_trace *trace, uint32_t colour,
                double opacity);

/* Fits an rgb24 picture inside the box, in its true shape. */
void draw_picture(canvas *self, box area, const cvbs_picture *picture);

static inline point axes_point(const axes *frame, double x, double y)
{
    return (point){
        frame->area.x + frame->area.width * (x - frame->left) / (frame->right - frame->left),
        frame->area.y + frame->area.height * (frame->top - y) / (frame->top - frame->bottom)};
}

#endif
