/* The displacement at which a body bears a load, and the tangent stiffness there. */
#ifndef FEM_EQUILIBRIUM_H
#define FEM_EQUILIBRIUM_H

#include "fem/body.h"
#include "linalg/cholesky.h"

/* It remembers one equilibrium, at first that of no load, and serves one thread. */
typedef struct equilibrium equilibrium;

/* `rest` is the factor of the tangent without load, and `options` has the progress callback. All are borrowed. */
tfm_status equilibrium_create(pool *owner, const body *gel, const cholesky *rest, const tfm_options *options,
                              equilibrium **result);

/* Overwrite a load with the displacement that balances it, and say whether the energy has a saddle there. With
 * `keep`, remember that equilibrium if it is found. */
tfm_status equilibrium_find(equilibrium *self, bool keep, double *vector, bool *unstable);

/* Overwrite `count` small changes of the remembered load with the changes of its displacement. */
tfm_status equilibrium_respond(equilibrium *self, int count, double *vectors);

#endif
