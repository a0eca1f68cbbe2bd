typedef long time_t, clock_t;
typedef int clockid_t;
typedef void *timer_t;
struct timespec { time_t tv_sec; long tv_nsec; };
