/* Units of length, stress and time. */
#ifndef BASE_UNITS_H
#define BASE_UNITS_H

#include <stdbool.h>

/* The factor that converts `unit` to `target`, which is "um", "Pa", "s" or "um/Pa"; false if they do not match. */
bool unit_factor(const char *unit, const char *target, double *factor);

#endif
