/* Checking a mesh that came from the caller. */
#ifndef MESH_VALIDATE_H
#define MESH_VALIDATE_H

#include "mesh/mesh.h"

/* Check the numbers, and each cell by itself. */
tfm_status mesh_check_cells(const tfm_mesh *mesh);

/* Then check how the cells and facets fit together, and turn the facets' normals outwards. */
tfm_status mesh_check_topology(tfm_mesh *mesh);

#endif
