/* A response that the caller's callbacks compute. */
#ifndef MODEL_CALLBACKS_H
#define MODEL_CALLBACKS_H

#include "model/response.h"

#include <tfm/operator.h>

typedef struct callbacks {
    int64_t traction_length, data_length;
    tfm_map_callback forward, derivative, adjoint;
    void *user;
} callbacks;

tfm_status callbacks_response(pool *owner, const callbacks *maps, response **result);

#endif
