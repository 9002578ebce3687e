/* Simplices with values at their nodes, written for ParaView. */
#ifndef MESH_VTK_H
#define MESH_VTK_H

#include "base/status.h"

/* A cell lists its corners and, if it is quadratic, the nodes on its edges 01, 12, 02, and then 03, 13, 23. */
typedef struct vtk_grid {
    int dimension; /* coordinates of a point: 2 or 3 */
    int corners;   /* 3 or 4 */
    int order;     /* 1 or 2 */
    int64_t point_count, cell_count;
    const double *points;
    const int32_t *cells;
    const int32_t *regions; /* one for each cell, or NULL */
} vtk_grid;

/* Interleaved values at every point. Two components are written as three, so that ParaView takes them as a vector. */
typedef struct vtk_array {
    const char *name; /* letters, digits and underscores */
    int components;   /* 1 to 3 */
    const double *values;
} vtk_array;

/* Write the XML format if the name ends in ".vtu", and else the legacy one. The file appears whole or not at all. */
tfm_status vtk_write(const char *path, const vtk_grid *grid, int array_count, const vtk_array *arrays);

#endif
