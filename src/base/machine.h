/* What the machine can give: memory and threads. */
#ifndef BASE_MACHINE_H
#define BASE_MACHINE_H

#include "base/status.h"

/* Refuse work that needs more memory than the process can get. The message reads
 * "<what> needs about 12 GB, and 3 GB are available; <advice>". */
tfm_status memory_require(double bytes, const char *what, const char *advice);

/* The processors that this process may run on. */
int processor_count(void);

/* Run task(context, 0) ... task(context, count - 1) on at most `threads` threads, the caller's among them. No
 * thread outlives the call, so a host may fork. Tasks write to separate memory, which keeps results independent of
 * the number of threads. */
void parallel_for(int threads, int count, void (*task)(void *context, int index), void *context);

#endif
