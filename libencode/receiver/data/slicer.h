/* Reading bits from a line, and the decoders that are built on it. */
#ifndef CVBS_RECEIVER_SLICER_H
#define CVBS_RECEIVER_SLICER_H

#include "receiver/data/services.h"

typedef struct rx_data_line {
    rx_view view;
    const rx_interpolator *interpolator;
    const rx_raster *raster;
    int number, field;
    double line_us;
} rx_data_line;

/* The first time between two others at which the line rises through `volts`, or NaN. */
double cvbs_rx_first_rise_us(const rx_data_line *line, double from_us, double to_us, double volts);

/* Reads `count` bits of `bit_us` each, the first of which begins at `start_us`. */
void cvbs_rx_slice(const rx_data_line *line, double start_us, double bit_us, double volts,
                   uint8_t *bits, int count);

/* `count` bits as a number, the first being the least significant. */
unsigned cvbs_rx_bits_value(const uint8_t *bits, int count);

/* Notes a line's value, of which the first and the last are kept. */
void cvbs_rx_service_note(rx_service *service, uint64_t value);

/* Adds a character to the service's text, with no runs of spaces. */
void cvbs_rx_service_write(rx_service *service, char character);

/* Each service has a reader, which returns whether the line carries it, and a describer. */
bool cvbs_rx_read_captions_1(const rx_data_line *line, rx_service *service);
bool cvbs_rx_read_captions_2(const rx_data_line *line, rx_service *service);
void cvbs_rx_describe_captions(const rx_service *service, char *text, size_t size);
bool cvbs_rx_read_teletext(const rx_data_line *line, rx_service *service);
void cvbs_rx_describe_teletext(const rx_service *service, char *text, size_t size);
bool cvbs_rx_read_vitc(const rx_data_line *line, rx_service *service);
void cvbs_rx_describe_vitc(const rx_service *service, char *text, size_t size);
bool cvbs_rx_read_wss(const rx_data_line *line, rx_service *service);
void cvbs_rx_describe_wss(const rx_service *service, char *text, size_t size);
bool cvbs_rx_read_cgms(const rx_data_line *line, rx_service *service);
void cvbs_rx_describe_cgms(const rx_service *service, char *text, size_t size);
bool cvbs_rx_read_pseudo_sync(const rx_data_line *line, rx_service *service);
void cvbs_rx_describe_pseudo_sync(const rx_service *service, char *text, size_t size);

#endif
