#include "encoder/threads.h"

#include <stdatomic.h>
#include <time.h>

#ifdef _OPENMP
#include <omp.h>
#endif

enum {
    MOST_AUTOMATIC_THREADS = 8,
    FEWEST_JOBS_PER_THREAD = 8,
    TIMED_EVERY = 13, /* calls, since that clock takes a system call to read */
};

static const double COMFORTABLE_LOAD = 0.25; /* of real time, on one thread */

static double seconds(clockid_t clock)
{
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int cvbs_most_threads(int requested)
{
#ifdef _OPENMP
    const int available = omp_get_max_threads();
    return requested                            ? requested
           : available < MOST_AUTOMATIC_THREADS ? available
                                                : MOST_AUTOMATIC_THREADS;
#else
    (void)requested;
    return 1;
#endif
}

int cvbs_team_needs(const struct team *team, int most_threads, double real_time_s)
{
    const double needed = 1 + team->job_s / (COMFORTABLE_LOAD * real_time_s);
    return needed < most_threads ? (int)needed : most_threads;
}

void cvbs_team_rest(struct team *team)
{
#ifdef _OPENMP
    if (team->awake)
        omp_pause_resource_all(omp_pause_soft);
#endif
    team->awake = false;
}

/* Takes a run of the jobs from *next on, or returns false. Jobs are unequal, so runs get shorter
 * towards the end, and the threads finish together. */
static bool take_run(const struct jobs *jobs, int threads, atomic_int *next, int *first, int *end)
{
    *first = atomic_load(next);
    do {
        const int left = jobs->end - *first;
        const int share = threads > 1 ? left / (threads + 1) + FEWEST_JOBS_PER_THREAD : left;
        *end = *first + (share < left ? share : left);
    } while (!atomic_compare_exchange_weak(next, first, *end));
    return *first < *end;
}

static int64_t run_share(struct team *team, int thread, int threads, const struct jobs *jobs,
                         atomic_int *next)
{
    const bool timed = thread == 0 && jobs->end - jobs->first >= FEWEST_JOBS_PER_THREAD &&
                       (team->calls++ % TIMED_EVERY == 0 || team->job_s == 0);
    const double start_s = timed ? seconds(CLOCK_THREAD_CPUTIME_ID) : 0;
    int64_t sum = 0;
    int done = 0;
    for (int first = 0, end = 0; take_run(jobs, threads, next, &first, &end); done += end - first)
        for (int index = first; index < end; index++)
            sum += jobs->run(jobs->context, thread, index);
    if (timed && done)
        team->job_s += ((seconds(CLOCK_THREAD_CPUTIME_ID) - start_s) / done - team->job_s) / 4;
    return sum;
}

int64_t cvbs_team_run(struct team *team, int threads, const struct jobs *jobs)
{
    if (threads > (jobs->end - jobs->first) / FEWEST_JOBS_PER_THREAD)
        threads = (jobs->end - jobs->first) / FEWEST_JOBS_PER_THREAD;
    atomic_int next = jobs->first;
    if (threads <= 1) {
        cvbs_team_rest(team);
        return run_share(team, 0, 1, jobs, &next);
    }
    const double start_s = seconds(CLOCK_MONOTONIC);
    const double pause_s = start_s - team->last_end_s;
    /* After a long pause the others save little, and waiting for them to wake is spent spinning. */
    if (team->last_end_s > 0 &&
        team->job_s * (jobs->end - jobs->first) < COMFORTABLE_LOAD * pause_s)
        threads = 1;
    int64_t sum = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(+ : sum)
    for (int thread = 0; thread < threads; thread++)
        sum += run_share(team, thread, threads, jobs, &next);

    /* OpenMP's threads spin for milliseconds after a loop, and only the environment can change
     * that. It pays while calls come back to back; for a client that does other things between
     * them, the threads are dismissed each time. */
    team->awake |= threads > 1;
    if (pause_s > (seconds(CLOCK_MONOTONIC) - start_s) / 4)
        cvbs_team_rest(team);
    team->last_end_s = seconds(CLOCK_MONOTONIC);
    return sum;
}
