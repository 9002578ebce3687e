/* Memory. Every allocation belongs to a pool, which is an object's or a function's, and goes with it. */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include "base/status.h"

#include <stdatomic.h>

typedef struct pool {
    struct pool_block *newest;
} pool;

/* A pool that is released when the function returns, by whichever path. */
#define SCRATCH(name) pool name __attribute__((cleanup(pool_release))) = {NULL}

/* Zeroed memory, aligned for any vector instruction; NULL, with the message set, on failure or overflow. */
void *pool_alloc(pool *owner, int64_t count, size_t size);

/* TRY(ALLOC(&scratch, residual, n)); */
#define ALLOC(owner, pointer, count)                                                                                   \
    (((pointer) = pool_alloc(owner, count, sizeof(__typeof__(*(pointer))))) ? TFM_OK : TFM_ERROR_MEMORY)

/* Make room for `needed` elements in an array that starts as NULL with capacity 0. The content is kept. */
tfm_status pool_reserve(pool *owner, void *array_address, int64_t *capacity, int64_t needed, size_t size);
#define RESERVE(owner, pointer, capacity, needed)                                                                      \
    pool_reserve(owner, &(pointer), &(capacity), needed, sizeof(__typeof__(*(pointer))))

/* Have the pool call release(object) when it goes. If that cannot be arranged, the object is released at once. */
tfm_status pool_adopt(pool *owner, void *object, void (*release)(void *));

/* Release everything, newest first. The pool may lie inside one of its own blocks, and may be used again if not. */
void pool_release(pool *owner);

/* Move all that `from` holds to `to`: a constructor builds in scratch and hands over once nothing can fail. */
void pool_move(pool *to, pool *from);

/* The first member of an object that handles share. The object lies in its own pool. */
typedef struct shared {
    atomic_int references;
    pool memory;
} shared;

/* Create a zeroed shared object, whose one reference `owner` holds. */
void *shared_create(pool *owner, size_t size);
#define CREATE(owner, pointer)                                                                                         \
    (((pointer) = shared_create(owner, sizeof(__typeof__(*(pointer))))) ? TFM_OK : TFM_ERROR_MEMORY)

/* Take or drop a reference; both accept NULL. A public constructor ends with *out = shared_retain(object). */
void *shared_retain(const void *object);
void shared_release(void *object);

/* Give `owner` a reference of its own. */
tfm_status shared_hold(pool *owner, const void *object);

#endif
