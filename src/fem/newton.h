/* Newton's method on the potential energy of a nonlinear body under one load. */
#ifndef FEM_NEWTON_H
#define FEM_NEWTON_H

#include "fem/body.h"
#include "linalg/cholesky.h"

/* A displacement, with its stored energy and the gradient of that. */
typedef struct configuration {
    double *displacement, *force, energy;
} configuration;

typedef struct newton {
    const body *gel;
    const tfm_options *options;
    cholesky_workspace *workspace;
    const cholesky *rest;
    cholesky *own;
    const cholesky *factor; /* one of those two: the latest tangent that was positive definite */
    bool exact;             /* whether it is the tangent at `now` */
    configuration now, trial;
    int64_t steps; /* for the progress callback */

    sparse *tangent;
    double *cell_energy, *residual, *step, *preconditioned, *direction, *product;
} newton;

/* Begin at rest. Everything is borrowed. */
tfm_status newton_create(pool *owner, const body *gel, const cholesky *rest, cholesky_workspace *workspace,
                         const tfm_options *options, newton *self);

/* Move to a displacement that has a finite energy, or with NULL to rest. */
tfm_status newton_move(newton *self, const double *displacement);

/* Make the factor exact. TFM_ERROR_NUMERICAL means that the body is unstable here. */
tfm_status newton_linearize(newton *self);

/* Move to a minimum of the energy. TFM_ERROR_NUMERICAL means that none was reached from here. */
tfm_status newton_minimize(newton *self, const double *load, double tolerance);

#endif
