/* Nested dissection of a graph whose nodes have coordinates. */
#ifndef LINALG_ORDERING_H
#define LINALG_ORDERING_H

#include "linalg/sparse.h"

/* Cut a symmetric graph in two by a small set of nodes, and each half again. `height` receives 0 for the nodes of
 * the pieces that remain, and for a separator one more than for any node that it separates. Eliminating by rising
 * height keeps the fill of a Cholesky factor low. */
tfm_status ordering_dissect(const sparse *graph, int dimension, const double *points, int64_t *height);

/* The indices of `keys` by rising key, and by rising index among equals. */
tfm_status ordering_sort(int64_t count, const double *keys, int32_t *order);

#endif
