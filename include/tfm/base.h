/* Handles, status codes and the version.
 *
 * Rules that hold for every function of libtfm:
 *  - Lengths are in micrometres and stresses in pascals. The top of the gel is z = 0 and the gel lies below.
 *  - Arrays belong to the caller and are copied. Vectors are interleaved: x0, y0, x1, y1, ...
 *  - A `length` counts the elements of the array before it and must be exactly right.
 *  - A function that creates a handle stores NULL when it fails.
 *  - Handles may be destroyed in any order, and destroying NULL does nothing.
 *  - One handle serves one thread at a time. Fields, meshes, models and results never change, so threads may
 *    share them, and options too while nobody sets one. */
#ifndef TFM_BASE_H
#define TFM_BASE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tfm_options tfm_options;
typedef struct tfm_field tfm_field;
typedef struct tfm_mesh tfm_mesh;
typedef struct tfm_model tfm_model;
typedef struct tfm_operator tfm_operator;
typedef struct tfm_solver tfm_solver;
typedef struct tfm_result tfm_result;

/* Zero for success, or one of the codes below. */
typedef int32_t tfm_status;

enum {
    TFM_OK = 0,
    TFM_ERROR_ARGUMENT = 1,  /* a NULL handle, a wrong length, a call out of turn */
    TFM_ERROR_OPTION = 2,    /* an option that is unknown, missing, out of range or at odds with another */
    TFM_ERROR_DATA = 3,      /* measurements or a file's content that cannot be used */
    TFM_ERROR_MESH = 4,      /* a mesh that is not valid */
    TFM_ERROR_MEMORY = 5,    /* an allocation failed, or the problem is too large to start */
    TFM_ERROR_NUMERICAL = 6, /* no equilibrium was found, or a matrix is not positive definite */
    TFM_ERROR_FILE = 7,      /* a file could not be opened, read or written */
    TFM_ERROR_CALLBACK = 8,  /* one of the caller's callbacks reported a failure */
    TFM_ERROR_CANCELLED = 9  /* the progress callback asked to stop */
};

/* The version of the library that is running, as "major.minor.patch". */
const char *tfm_version(void);

/* A short name for a status, such as "option", or "unknown". */
const char *tfm_status_name(tfm_status status);

/* What went wrong in the latest failed call on this thread, and what to do about it. The text is never NULL and
 * lasts until this thread next calls the library. */
const char *tfm_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
