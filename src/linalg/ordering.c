/* Each cut is a plane across one axis. A sweep counts the separator of every such plane, so it finds the planes
 * that run along the faces of a structured mesh, where the separator is one layer of nodes. */
#include "linalg/ordering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SMALLEST_PIECE = 48 };
enum { LEFT, RIGHT, SEPARATOR };

/* A piece is a range of positions, which holds the same nodes in each of the sorted lists. */
typedef struct dissection {
    const sparse *graph;
    int dimension;
    int32_t *sorted[3];     /* the nodes along each axis */
    int32_t (*position)[4]; /* of each node in those lists; -1 once it is in a separator */
    int32_t (*reach)[4];    /* the last position among each node and its neighbours */
    int32_t *buffer;
    uint8_t *side;
    int64_t *height;
} dissection;

typedef struct cut {
    int axis;
    int32_t last; /* the last position before the plane */
    double cost;
} cut;

/* A neighbour lies in the same piece or in a separator, so no test of membership is needed. */
static void measure_reach(dissection *work, int32_t begin, int32_t end) {
    for (int axis = 0; axis < work->dimension; axis++)
        for (int32_t p = begin; p < end; p++) work->position[work->sorted[axis][p]][axis] = p;
    for (int32_t p = begin; p < end; p++) {
        int32_t node = work->sorted[0][p], reach[4];
        memcpy(reach, work->position[node], sizeof reach);
        for (int64_t k = work->graph->start[node]; k < work->graph->start[node + 1]; k++) {
            const int32_t *other = work->position[work->graph->column[k]];
            for (int axis = 0; axis < 4; axis++) reach[axis] = other[axis] > reach[axis] ? other[axis] : reach[axis];
        }
        memcpy(work->reach[node], reach, sizeof reach);
    }
}

/* The separator of a plane is the nodes before it that have a neighbour beyond it. */
static void sweep(dissection *work, int axis, int32_t begin, int32_t end, cut *best) {
    int32_t *closing = work->buffer, separator = 0, fewest = (end - begin) / 8;
    memset(closing + begin, 0, sizeof *closing * (size_t)(end - begin));
    for (int32_t p = begin; p < end; p++) {
        closing[work->reach[work->sorted[axis][p]][axis]]++;
        separator += 1 - closing[p];
        int32_t left = p + 1 - begin - separator, right = end - 1 - p;
        if (left < fewest || right < fewest) continue;
        double cost = (separator + 1.0) / ((double)left * right);
        if (cost < best->cost) *best = (cut){axis, p, cost};
    }
}

/* Sort each list by side, keeping its order within a side. */
static void regroup(dissection *work, int32_t begin, int32_t end, const int32_t count[3]) {
    for (int axis = 0; axis < work->dimension; axis++) {
        int32_t *list = work->sorted[axis], next[3] = {begin, begin + count[LEFT], end - count[SEPARATOR]};
        for (int32_t p = begin; p < end; p++) work->buffer[next[work->side[list[p]]]++] = list[p];
        memcpy(list + begin, work->buffer + begin, sizeof *list * (size_t)(end - begin));
    }
}

/* Returns the height of the piece's top separator. */
static int64_t dissect(dissection *work, int32_t begin, int32_t end) {
    if (end - begin < SMALLEST_PIECE) return 0;
    measure_reach(work, begin, end);
    cut best = {.cost = INFINITY};
    for (int axis = 0; axis < work->dimension; axis++) sweep(work, axis, begin, end, &best);
    if (isinf(best.cost)) return 0;

    int32_t count[3] = {0};
    for (int32_t p = begin; p < end; p++) {
        int32_t node = work->sorted[best.axis][p];
        work->side[node] = p > best.last ? RIGHT : work->reach[node][best.axis] > best.last ? SEPARATOR : LEFT;
        count[work->side[node]]++;
    }
    regroup(work, begin, end, count);
    int32_t middle = begin + count[LEFT], rest = end - count[SEPARATOR];
    for (int32_t p = rest; p < end; p++) memset(work->position[work->sorted[0][p]], -1, sizeof *work->position);

    int64_t left = dissect(work, begin, middle), right = dissect(work, middle, rest);
    int64_t height = 1 + (left > right ? left : right);
    for (int32_t p = rest; p < end; p++) work->height[work->sorted[0][p]] = height;
    return height;
}

tfm_status ordering_dissect(const sparse *graph, int dimension, const double *points, int64_t *height) {
    SCRATCH(scratch);
    int64_t count = graph->rows;
    dissection work = {.graph = graph, .dimension = dimension, .height = height};
    for (int axis = 0; axis < dimension; axis++) {
        TRY(ALLOC(&scratch, work.sorted[axis], count));
        TRY(ordering_sort(count, dimension, points + axis, work.sorted[axis]));
    }
    TRY(ALLOC(&scratch, work.position, count));
    TRY(ALLOC(&scratch, work.reach, count));
    TRY(ALLOC(&scratch, work.buffer, count));
    TRY(ALLOC(&scratch, work.side, count));
    memset(height, 0, sizeof *height * (size_t)count);
    dissect(&work, 0, (int32_t)count);
    return TFM_OK;
}

typedef struct keyed {
    double key;
    int32_t index;
} keyed;

static int compare_keys(const void *first, const void *second) {
    const keyed *a = first, *b = second;
    return a->key < b->key ? -1 : a->key > b->key ? 1 : a->index - b->index;
}

tfm_status ordering_sort(int64_t count, int stride, const double *keys, int32_t *order) {
    SCRATCH(scratch);
    keyed *items = NULL;
    TRY(ALLOC(&scratch, items, count));
    for (int32_t i = 0; i < count; i++) items[i] = (keyed){keys[(int64_t)i * stride], i};
    qsort(items, (size_t)count, sizeof *items, compare_keys);
    for (int64_t i = 0; i < count; i++) order[i] = items[i].index;
    return TFM_OK;
}
