/* The inside of a Cholesky factor, in the layout of CHOLMOD's supernodal analysis. */
#ifndef LINALG_CHOLESKY_LAYOUT_H
#define LINALG_CHOLESKY_LAYOUT_H

#include "linalg/cholesky.h"

/* Adjacent columns with one pattern, stored as a dense block by columns. Its first rows are its own columns. */
typedef struct supernode {
    int32_t first, columns, rows;
    int64_t values;         /* where the block begins */
    const int64_t *pattern; /* its rows */
    int32_t *below;         /* for each further row, its place in the vector that is solved for */
} supernode;

/* A connected part of the elimination tree, for one thread. It reaches the rows beyond itself through private places
 * after the end of the vector, so the branches of one stage touch separate memory. */
typedef struct branch {
    int32_t count, *members; /* its supernodes, rising */
    int32_t first_place, outer_count, *outer_rows;
} branch;

enum { MOST_STAGES = 6 };

/* Spare numbers after the last value of a factor. */
enum { FACTOR_PADDING = 8 };

typedef struct cholesky_layout {
    int64_t size, entries;
    double operations;       /* of a factorization */
    int32_t *order, *row_of; /* the unknown in each row of the factor, and the reverse */
    int32_t *holder;         /* the supernode of each column */
    int32_t supernode_count, most_rows;
    supernode *supernodes;
    int64_t places; /* size, and the private places */
    int stage_count;
    int32_t stage_start[MOST_STAGES + 1]; /* in `branches`; a stage depends only on earlier ones */
    branch *branches;
} cholesky_layout;

struct cholesky {
    const cholesky_layout *layout;
    const struct cholmod_factor_struct *symbolic;
    double *values;
};

/* Divide the supernodes, whose `below` holds plain rows at first, into stages and branches. */
tfm_status cholesky_schedule(pool *owner, cholesky_layout *layout);

/* cholesky_factor without CHOLMOD. */
tfm_status cholesky_factor_light(cholesky *factor, const sparse *matrix, bool *definite);

#endif
