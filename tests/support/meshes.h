/* Generated meshes for tests. */
#ifndef SUPPORT_MESHES_H
#define SUPPORT_MESHES_H

#include "mesh/mesh.h"

/* Generate with options such as "model=2d mesh-size=1", for a view of `samples` x `samples` points that fill the
 * square from -width / 2 to width / 2, or for none if `samples` is 0. */
tfm_status generate_mesh(pool *owner, const char *settings, int samples, double width, const tfm_mesh **mesh);

#endif
