#include "base/pages.h"

#include <stdatomic.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

/* A slot is an odd number of cache lines, which keeps the starts of arrays out of each other's cache sets. */
enum { LARGE_PAGE = 2 << 20, LONG_ARRAY = 2 * LARGE_PAGE, ARENA = 8 * LARGE_PAGE };
enum { SLOT = 65 * 64, SLOTS = ARENA / SLOT };

/* AddressSanitizer guards only what malloc hands out. Its run-time library defines this function. */
extern void address_sanitizer(void) __asm__("__asan_init") __attribute__((weak));

static char storage[ARENA + LARGE_PAGE];
static atomic_ushort taken[SLOTS]; /* at the first slot of an array, its number of slots; else 0 */

/* Nobody waits for this flag, so a host may fork while it is set. It guards the search, and the number below. */
static atomic_flag searching = ATOMIC_FLAG_INIT;
static size_t ever_used; /* bytes, beyond which the arena is still zero */

static size_t to_next_page(const void *address) {
    return -(uintptr_t)address % LARGE_PAGE;
}

void pages_enlarge(void *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t lead = to_next_page(start);
    if (bytes >= LONG_ARRAY) madvise((char *)start + lead, (bytes - lead) / LARGE_PAGE * LARGE_PAGE, MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

static char *arena(void) {
    return storage + to_next_page(storage);
}

/* Take the first gap of `wanted` slots, and return where it starts, or -1. */
static int claim(int wanted) {
    for (int first = 0, slot = 0; first + wanted <= SLOTS;) {
        int length = atomic_load(&taken[slot]);
        if (length > 0) first = slot += length;
        else if (++slot - first == wanted) {
            atomic_store(&taken[first], (unsigned short)wanted);
            return first;
        }
    }
    return -1;
}

void *pages_take(size_t bytes) {
    if (bytes < SLOT || bytes >= LONG_ARRAY || address_sanitizer || atomic_flag_test_and_set(&searching)) return NULL;
    if (ever_used == 0) pages_enlarge(arena(), ARENA);
    int first = claim((int)((bytes + SLOT - 1) / SLOT));
    size_t begin = (size_t)first * SLOT, end = begin + bytes, dirty_end = ever_used < end ? ever_used : end;
    if (first >= 0 && end > ever_used) ever_used = end;
    atomic_flag_clear(&searching);
    if (first < 0) return NULL;
    if (dirty_end > begin) memset(arena() + begin, 0, dirty_end - begin);
    return arena() + begin;
}

void pages_return(void *start) {
    atomic_store(&taken[((char *)start - arena()) / SLOT], 0);
}
