/* Recognising a regular grid under points that come in any order, with holes and with rounded coordinates. */
#ifndef BASE_GRID_H
#define BASE_GRID_H

#include "base/field.h"

/* Points often come as the rows of a table: the first row and the first column hold every coordinate, and the other
 * points repeat them exactly. This is the length of a row. Points that form no such table are one long row. */
int64_t grid_row_length(const tfm_field *field);

/* The next point along the first row, and then down the first column. */
static inline int64_t grid_next_on_edge(int64_t point, int64_t row) {
    return point + (point < row ? 1 : row);
}

/* Set the lattice and the nodes of a field that has its extent, if there is a lattice. */
tfm_status grid_find(tfm_field *field, int64_t row);

#endif
