/* A fixed set of places at which a vector field of elements is read many times. */
#ifndef FEM_GAUGE_H
#define FEM_GAUGE_H

#include "fem/probe.h"

typedef struct gauge gauge;

/* The field has one component for each coordinate, of which the first `components` are read. `number` gives each
 * node its place in the field, or -1 if it is zero there. */
tfm_status gauge_create(pool *owner, const probe *cells, const tfm_field *places, int components, const int32_t *number,
                        int threads, gauge **result);

void gauge_read(const gauge *self, const double *field, double *readings);

/* The transpose, added to `field`. */
void gauge_spread(gauge *self, const double *readings, double *field);

#endif
