#include "encoder/threads.h"

#ifdef _OPENMP
#include <omp.h>
#endif

static int64_t run_alone(int thread, int first, int end,
                         int (*job)(const void *context, int thread, int index),
                         const void *context)
{
    int64_t sum = 0;
    for (int index = first; index < end; index++)
        sum += job(context, thread, index);
    return sum;
}

#ifdef _OPENMP

enum {
    /* One thread makes an SD frame in well under a millisecond. Sharing out less work than this
     * costs more processor time than it saves in waiting. */
    VALUES_PER_THREAD = 1500000,
    FEWEST_JOBS_PER_THREAD = 8,
};

int cvbs_thread_count(int requested, int64_t frame_values)
{
    const int64_t worthwhile = 1 + frame_values / VALUES_PER_THREAD;
    const int available = omp_get_max_threads();
    return requested ? requested : worthwhile < available ? (int)worthwhile : available;
}

void cvbs_team_rest(struct team *team)
{
    if (team->awake)
        omp_pause_resource_all(omp_pause_soft);
    team->awake = false;
}

int64_t cvbs_team_run(struct team *team, int threads, int first, int end,
                      int (*job)(const void *context, int thread, int index), const void *context)
{
    const int count = end - first;
    if (threads > count / FEWEST_JOBS_PER_THREAD)
        threads = count / FEWEST_JOBS_PER_THREAD;
    if (threads <= 1)
        return run_alone(0, first, end, job, context);

    const double start_s = omp_get_wtime();
    int64_t sum = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(+ : sum)
    for (int thread = 0; thread < threads; thread++)
        sum += run_alone(thread, first + count * thread / threads,
                         first + count * (thread + 1) / threads, job, context);

    /* OpenMP's threads spin for milliseconds after a loop, and only the environment can change
     * that. It pays while calls come back to back; for a client that does other things between
     * them, the threads are dismissed each time. */
    const double end_s = omp_get_wtime();
    team->awake = true;
    if (start_s - team->last_end_s > (end_s - start_s) / 4)
        cvbs_team_rest(team);
    team->last_end_s = omp_get_wtime();
    return sum;
}

#else

int cvbs_thread_count(int requested, int64_t frame_values)
{
    (void)requested;
    (void)frame_values;
    return 1;
}

void cvbs_team_rest(struct team *team)
{
    (void)team;
}

int64_t cvbs_team_run(struct team *team, int threads, int first, int end,
                      int (*job)(const void *context, int thread, int index), const void *context)
{
    (void)team;
    (void)threads;
    return run_alone(0, first, end, job, context);
}

#endif
