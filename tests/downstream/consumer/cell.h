/* A small project that uses an installed libtfm. It is both C99 and C++. */
#ifndef CONSUMER_CELL_H
#define CONSUMER_CELL_H

#include <tfm/tfm.h>

/* Simulate a cell on a gel of this modulus, reconstruct it, and store the found over the true strain energy. */
tfm_status recovered_share(const char *young, double *share);

#endif
