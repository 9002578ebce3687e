/* Large pages. Faulting in an array page by page can cost more than the work that is done on it, and a large page
 * takes a quarter of the time for each byte. Long arrays get their own; the others share those of a fixed arena. */
#ifndef BASE_PAGES_H
#define BASE_PAGES_H

#include <stddef.h>

/* Ask for large pages under a long array that has not been touched yet. */
void pages_enlarge(void *start, size_t bytes);

/* Zeroed memory from the arena, aligned to 64 bytes. NULL if the size does not suit it, or if it is full or busy. */
void *pages_take(size_t bytes);

/* Hand that memory back, from any thread. */
void pages_return(void *start);

#endif
