/* Sharing lines among threads. */
#ifndef CVBS_ENCODER_THREADS_H
#define CVBS_ENCODER_THREADS_H

#include <stdbool.h>
#include <stdint.h>

/* Empty when zeroed. */
struct team {
    double last_end_s;
    bool awake; /* its threads are waiting for more work */
};

/* For the `threads` option, which is 0 for auto, and frames of this many values. */
int cvbs_thread_count(int requested, int64_t frame_values);

/* Calls `job` for each index from `first` up to `end`, and returns the sum of its results. Each
 * thread takes one run of neighbouring indices. */
int64_t cvbs_team_run(struct team *team, int threads, int first, int end,
                      int (*job)(const void *context, int thread, int index), const void *context);

/* Sends waiting threads away. */
void cvbs_team_rest(struct team *team);

#endif
