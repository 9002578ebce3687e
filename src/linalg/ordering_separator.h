/* Thinning a vertex separator of a graph. */
#ifndef LINALG_ORDERING_SEPARATOR_H
#define LINALG_ORDERING_SEPARATOR_H

#include "linalg/sparse.h"

/* RETIRED marks the nodes of earlier separators, which enclose the piece that is being cut. */
enum { LEFT, RIGHT, SEPARATOR, RETIRED };

/* A cut of a piece of a graph: no edge joins LEFT and RIGHT. */
typedef struct partition {
    uint8_t *side;    /* of every node of the graph */
    int32_t count[3]; /* of the piece's nodes on each side */
} partition;

/* The size of the separator, weighed against the balance of the halves. Infinite if one half is next to nothing. */
double partition_cost(const int32_t count[3]);

typedef struct refiner refiner;
tfm_status refiner_create(pool *owner, const sparse *graph, refiner **result);

/* Lower the cost of a cut of the piece `nodes`. */
void partition_refine(refiner *work, const int32_t *nodes, partition *cut);

#endif
