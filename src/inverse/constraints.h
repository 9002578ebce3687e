/* What the user knows of the traction: its support, its symmetry, and that it is balanced.
 * All three make one projection P. Drivers invert F P, and know nothing of it; P times their answer is the traction. */
#ifndef INVERSE_CONSTRAINTS_H
#define INVERSE_CONSTRAINTS_H

#include "model/response.h"
#include "model/surface.h"

typedef struct constraints constraints;

/* NULL if the options ask for none. Forces are balanced over the nodes within `view`, or all if that is NULL. */
tfm_status constraints_create(pool *owner, tfm_options *options, const surface *where, const box *view, report *notes,
                              constraints **rules);

/* traction = P traction. Does nothing if `rules` is NULL. */
void constraints_project(const constraints *rules, double *traction);

/* The response F P, or F itself if `rules` is NULL. */
tfm_status constraints_wrap(pool *owner, const constraints *rules, response *inner, response **map);

#endif
