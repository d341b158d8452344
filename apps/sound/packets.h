/* A queue of packets, each with its place in time. */
#ifndef APPS_SOUND_PACKETS_H
#define APPS_SOUND_PACKETS_H

#include <libavcodec/packet.h>
#include <stdbool.h>

typedef struct timed_packet {
    AVPacket *data;
    double time_s;     /* at which it is to be seen or heard */
    double offset_s;   /* audio: that time less its timestamp */
    double horizon_s;  /* audio: any part of it that is earlier than this came too late */
    bool after_damage; /* video: the demuxer complained on its way here */
    struct timed_packet *earlier, *later;
} timed_packet;

/* Start from all zeros. */
typedef struct packet_queue {
    timed_packet *first, *last;
    size_t bytes;
} packet_queue;

/* Takes over the contents of `data`, even when it runs out of memory and returns NULL. */
timed_packet *timed_packet_new(AVPacket *data);

/* Accepts NULL. */
void timed_packet_free(timed_packet *packet);

void packets_append(packet_queue *queue, timed_packet *packet);

/* Returns `packet`, which is then the caller's. */
timed_packet *packets_remove(packet_queue *queue, timed_packet *packet);

void packets_clear(packet_queue *queue);

#endif
