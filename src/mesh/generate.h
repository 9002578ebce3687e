/* The generators, and what they share. */
#ifndef MESH_GENERATE_H
#define MESH_GENERATE_H

#include "mesh/bisect.h"

/* A rectangle with a clamped edge (dimension 2), or a slab on glass (3). */
tfm_status generate_box(pool *owner, tfm_options *options, int dimension, const tfm_field *view, tfm_mesh **mesh);

tfm_status generate_cavity(pool *owner, tfm_options *options, const tfm_field *view, tfm_mesh **mesh);

/* Roughly the displacement unknowns of elements of this order on the planned mesh. */
double planned_unknowns(const grading *plan, int order);

/* Build the planned mesh, unless a model on it could not fit in memory. */
tfm_status planned_mesh(pool *owner, const grading *plan, int order, double size, tfm_mesh **mesh);

#endif
