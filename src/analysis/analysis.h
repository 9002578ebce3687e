/* The figures that people publish: energy, forces and moments. */
#ifndef ANALYSIS_ANALYSIS_H
#define ANALYSIS_ANALYSIS_H

#include "base/report.h"
#include "model/surface.h"

/* Note the figures of a traction and of its displacement, both at the surface's nodes. They cover the nodes within
 * `view` in x and y (all, if it is NULL) and within `mask` (unless it is NULL), and then each label of the mask. */
tfm_status analyse(const surface *where, const box *view, const tfm_field *mask, const double *traction,
                   const double *displacement, report *notes);

#endif
