/* Decodes a tap's audio and mixes it to mono or stereo, at whatever rate it has. */
#ifndef APPS_SOUND_DECODER_H
#define APPS_SOUND_DECODER_H

#include "sound/tap.h"

typedef struct audio_decoder audio_decoder;

typedef struct audio_block {
    const float *samples; /* interleaved; valid until the next read */
    size_t count;         /* 0 if there is no more before the horizon */
    int rate_hz;
    double time_s;    /* NAN if it simply follows the block before */
    double horizon_s; /* as when its packet was read; with a count of 0, as it is now */
} audio_block;

/* The tap must have audio. Call audio_decoder_close() whatever the status. */
int audio_decoder_open(audio_decoder **opened, sound_tap *tap, const char *file_name, int channels);
void audio_decoder_close(audio_decoder *decoder);

/* Passes over what cannot be decoded, with one warning. */
int audio_decoder_read(audio_decoder *decoder, audio_block *block);

#endif
