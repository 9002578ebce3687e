/* Movies: a plan of their frames, the run, and the table of figures that also records what is done. */
#ifndef CLI_MOVIE_MOVIE_H
#define CLI_MOVIE_MOVIE_H

#include "cli/output.h"

/* What tells one layout of points from another. */
typedef struct footprint {
    int64_t nx, ny;
    int32_t dimension, components;
    double low[3], high[3];
} footprint;

typedef enum frame_state { PENDING, DONE, FAILED } frame_state;

typedef struct frame {
    const char *path;
    int input;             /* the place of that path among the inputs */
    int64_t index, number; /* within the file, and as the file counts */
    bool alone;            /* it is the only frame of its file */
    char *name;            /* in the names of its outputs */
    footprint shape;
    uint64_t signature; /* of its data; in a run, of all else that its result depends on too */
    frame_state state;
    buffer rows; /* of the table; before the run, the reason why a frame has failed */
} frame;

/* SCOPED(plan) plan movie = {.job = job}; */
typedef struct plan {
    request *job;
    frame *frames;
    int64_t count, capacity;
    int64_t first; /* the first frame that has valid vectors */
    tfm_field *first_field;
    buffer partners;  /* the paths of the other halves of pairs, each with its zero */
    tfm_movie **held; /* for each input, its frames while they are in use or if it cannot be read twice */
} plan;

/* Read every input once, in natural order, and list the frames. It fails only if none of them can be used. */
tfm_status plan_frames(plan *movie);
void release_plan(plan *movie);

/* Read a frame again. */
tfm_status plan_field(plan *movie, const frame *shot, tfm_field **field);

tfm_status run_movie(plan *movie, const outputs *list);

/* Set a frame's state and its rows, from its result or from the reason why it has none, which is also shown. */
tfm_status table_note_result(frame *shot, const tfm_result *result);
tfm_status table_note_failure(frame *shot, const char *reason);

tfm_status table_write(const plan *movie, const char *path);

/* Mark as done the frames whose signature stands in an earlier table. A table that does not exist has none. */
tfm_status table_recall(plan *movie, const char *path);

#endif
