/* Triangle and tetrahedron meshes of a gel. */
#ifndef TFM_MESH_H
#define TFM_MESH_H

#include <tfm/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What holds on a boundary facet. Facets that are not listed are free. */
enum { TFM_FACET_FREE = 0, TFM_FACET_FIXED = 1, TFM_FACET_LOADED = 2 };

/* Create and validate a mesh of triangles (dimension 2) or tetrahedra (3). A cell lists dimension + 1 vertices and
 * a facet lists `dimension`, counted from 0. `regions` is NULL, or gives each cell a region from 1 upwards for the
 * option "region-young". A triangle mesh is loaded over its whole area, a tetrahedron mesh on its loaded facets. */
tfm_status tfm_mesh_create(int32_t dimension, int64_t vertex_count, const double *vertices, int64_t cell_count,
                           const int32_t *cells, const int32_t *regions, int64_t facet_count, const int32_t *facets,
                           const int32_t *markers, tfm_mesh **mesh);

/* Generate the mesh that a model would: a rectangle for "2d", a graded slab for "2.5d", a gel round a "cavity" for
 * "3d". `view` holds the measured points, and may be NULL if the options fix the gel's extent and "mesh-size". */
tfm_status tfm_mesh_generate(const tfm_options *options, const tfm_field *view, tfm_mesh **mesh);

/* Release a mesh. */
void tfm_mesh_destroy(tfm_mesh *mesh);

/* Get the dimension and the numbers of vertices, cells and marked facets. Any output may be NULL. */
tfm_status tfm_mesh_shape(const tfm_mesh *mesh, int32_t *dimension, int64_t *vertex_count, int64_t *cell_count,
                          int64_t *facet_count);

/* Copy out vertex_count * dimension coordinates. */
tfm_status tfm_mesh_vertices(const tfm_mesh *mesh, double *vertices, int64_t length);

/* Copy out the array "cells", "regions", "facets" or "markers", laid out as tfm_mesh_create takes it. */
tfm_status tfm_mesh_indices(const tfm_mesh *mesh, const char *name, int32_t *indices, int64_t length);

#ifdef __cplusplus
}
#endif

#endif
