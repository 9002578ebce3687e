/* Meshes in Gmsh's formats 2.2 and 4.1, as text or binary. */
#ifndef CLI_GMSH_H
#define CLI_GMSH_H

#include <tfm/mesh.h>

#include <stddef.h>

/* Read triangles in the plane z = 0, or tetrahedra, with coordinates in micrometres. The physical groups of facets
 * named "fixed" and "loaded", or else numbered 1 and 2, mark the boundary, and the numbers of the cells' groups are
 * their regions. On failure, `message` receives the cause. */
tfm_status gmsh_read(const char *path, tfm_mesh **mesh, char *message, size_t size);

#endif
