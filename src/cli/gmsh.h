/* Meshes in Gmsh's formats 2.2 and 4.1, as text or binary. */
#ifndef CLI_GMSH_H
#define CLI_GMSH_H

#include <tfm/mesh.h>

#include <stddef.h>

/* Read triangles in the plane z = 0, or tetrahedra, with coordinates in micrometres. The physical groups of facets
 * named "fixed" and "loaded", or else unnamed and numbered 1 and 2, mark the boundary. The groups of cells, in the
 * order of their numbers, are the regions 1, 2, ... */
tfm_status gmsh_read(const char *path, tfm_mesh **mesh);

/* The same for a file's content. */
tfm_status gmsh_decode(const char *bytes, size_t length, tfm_mesh **mesh);

#endif
