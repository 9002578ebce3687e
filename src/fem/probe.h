/* Values of a finite-element function at any points. */
#ifndef FEM_PROBE_H
#define FEM_PROBE_H

#include "fem/space.h"
#include "linalg/sparse.h"

typedef struct probe {
    const space *cells;
    const locator *finder;
    double slack;     /* how far outside a cell a place may lie, over the cell's longest edge */
    const char *name; /* of what the cells make up, for the error */
} probe;

tfm_status probe_create(pool *owner, const space *cells, double slack, const char *name, probe *result);

/* The matrix that takes nodal values to the values at `places`, where a missing z is 0.
 * `column` gives each node its column, of `count`, or -1 to leave it out; NULL keeps the nodes' own numbers. */
tfm_status probe_matrix(const probe *self, pool *owner, const tfm_field *places, const int32_t *column, int64_t count,
                        sparse **matrix);

#endif
