/* MATLAB exports a BLAS with 64-bit integers under the usual names, which would capture the calls of CHOLMOD and
 * LAPACKE, and a host may already have loaded CHOLMOD or FFTW and bound or configured it. In a linker namespace of its
 * own, libtfm gets fresh copies of them all and sees none of the host's symbols. */
#include "loader.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>

library tfm;

/* ISO C has no cast from an object pointer to a function pointer. */
static bool find(void *object, const char *name, void *function) {
    void *address = dlsym(object, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

/* The namespace has a second C library, which numbers thread-specific keys from 0 again but keeps their values in the
 * same slots, so OpenMP's key would overwrite one of the host's. Leave it only keys that the host has set aside. */
static bool share_thread_keys(void *inner_libc) {
    enum { SPARE = 8 };
    int (*inner_create)(pthread_key_t *, void (*)(void *)) = NULL;
    int (*inner_delete)(pthread_key_t) = NULL;
    if (!find(inner_libc, "pthread_key_create", &inner_create) ||
        !find(inner_libc, "pthread_key_delete", &inner_delete))
        return false;
    pthread_key_t key = 0;
    while (inner_create(&key, NULL) == 0) continue;
    for (int i = 0; i < SPARE; i++) {
        /* Setting a value has the slot's block allocated by the C library that will free it. */
        if (pthread_key_create(&key, NULL) || pthread_setspecific(key, &tfm) || pthread_setspecific(key, NULL) ||
            inner_delete(key))
            return false;
    }
    return true;
}

static void *open_in_namespace(const char *path) {
    void *inner_libc = dlmopen(LM_ID_NEWLM, LIBC_SO, RTLD_NOW);
    if (!inner_libc) return NULL;
    Lmid_t space = 0;
    void *object = NULL;
    if (dlinfo(inner_libc, RTLD_DI_LMID, &space) == 0 && share_thread_keys(inner_libc))
        object = dlmopen(space, path, RTLD_NOW);
    if (!object) dlclose(inner_libc);
    return object;
}

const char *library_load(const char *path) {
    void *object = open_in_namespace(path);
    /* That needs glibc 2.34 and spare static thread-local storage. Deep binding does not, and shields every library
     * that the host has not loaded itself. */
    if (!object) object = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
    if (!object) return dlerror();
    library found;
#define FIND(name) find(object, "tfm_" #name, &found.name) &&
    if (!(LIBRARY_FUNCTIONS(FIND) true)) return dlerror();
#undef FIND
    tfm = found;
    return NULL;
}
