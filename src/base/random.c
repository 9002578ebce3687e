#include "base/random.h"

#include <math.h>

/* Steele, Lea and Flood's SplitMix64: a counter passed through a mixing function. */
static uint64_t next_bits(random_stream *stream) {
    stream->state += 0x9E3779B97F4A7C15U;
    uint64_t bits = stream->state;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31U);
}

double random_uniform(random_stream *stream) {
    return ((double)(next_bits(stream) >> 12U) + 0.5) * 0x1p-52;
}

/* The Box-Muller transform. */
double random_normal(random_stream *stream) {
    double radius = sqrt(-2 * log(random_uniform(stream)));
    return radius * cos(2 * M_PI * random_uniform(stream));
}
