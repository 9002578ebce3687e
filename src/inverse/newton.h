/* Truncated Newton-CG, for drivers that build on it. */
#ifndef INVERSE_NEWTON_H
#define INVERSE_NEWTON_H

#include "inverse/inversion.h"

/* Start newton_driver, with inner iterations that reduce the residual by the factor `rho`. */
tfm_status newton_start(inversion *run, double rho);

#endif
