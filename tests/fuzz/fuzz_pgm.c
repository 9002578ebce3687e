/* PGM masks. */
#include "cli/formats/image.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    SCOPED(stream) FILE *file = size > 0 ? fmemopen((void *)bytes, size, "rb") : NULL;
    SCOPED(image) image picture = {0};
    if (file) pgm_decode(file, &picture);
    return 0;
}
