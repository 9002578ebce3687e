/* A small irregular gel for the tests of finite elements. */
#ifndef SUPPORT_BLOCK_H
#define SUPPORT_BLOCK_H

#include "model/model.h"

/* The unit square, or the unit cube under z = 0, with `n` cells along each side. Interior vertices are moved at
 * random by up to `jitter` cells, except along the last axis in the middle plane, which parts region 1 below from
 * region 2. The lowest side is fixed, and the others too if `clamped`; else a cube's top is loaded. */
const tfm_mesh *block_mesh(pool *owner, int dimension, int n, double jitter, bool clamped);

/* Points at random in that square or cube. */
const tfm_field *block_points(pool *owner, int dimension, int64_t count);

/* A model from settings as options_from takes them. `mesh` may be NULL. */
tfm_status model_from(pool *owner, const char *settings, const tfm_mesh *mesh, tfm_model **model);

/* A zeroed array. */
double *numbers(pool *owner, int64_t count);

#endif
