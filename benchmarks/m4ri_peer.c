/* The same Monte Carlo with M4RI (q = 2) or M4RIE (q = 256): one elimination for each user.
 *
 * Usage: m4ri_peer Q K L EPSILON LAST_N TRIALS ROUTINE
 * Prints the seconds taken, then the successes for N = K ... LAST_N.
 *
 * Packets are columns and lost ones are zeroed, so the last pivot's column tells when a user
 * decodes, and one elimination answers every N. Nothing is allocated here between trials.
 */
#include <m4ri/m4ri.h>
#include <m4rie/m4rie.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MOST_N 64

static uint64_t state = 2018;

static inline uint64_t splitmix64(void) {
  uint64_t x = state += 0x9E3779B97F4A7C15u;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9u;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EBu;
  return x ^ (x >> 31);
}

enum routine { NAIVE, TABLES, PLE_NAIVE, PLE, ROUTINES };
static const char *const names[ROUTINES] = {"naive", "tables", "ple_naive", "ple"};

static int first_set_column(const mzd_t *A, int row, int bits) {
  const word *words = mzd_row((mzd_t *)A, row);
  int at = 0;
  while (!words[at]) at++;
  return (64 * at + __builtin_ctzll(words[at])) / bits;
}

/* How many packets it takes to reach full rank, or more than MOST_N. */
static int needed(mzd_t *A, mzed_t *E, enum routine routine, mzp_t *P, mzp_t *Q) {
  int K = A->nrows, rank;
  switch (routine) {
  case NAIVE: rank = E ? mzed_echelonize_naive(E, 0) : mzd_echelonize_naive(A, 0); break;
  case TABLES: rank = E ? mzed_echelonize_newton_john(E, 0) : mzd_echelonize_m4ri(A, 0, 0); break;
  case PLE_NAIVE: rank = E ? mzed_ple_naive(E, P, Q) : _mzd_ple_naive(A, P, Q); break;
  default: rank = E ? mzed_ple(E, P, Q) : mzd_ple(A, P, Q, 0);
  }
  if (rank < K) return MOST_N + 1;
  return 1 + (routine >= PLE_NAIVE ? Q->values[K - 1] : first_set_column(A, K - 1, E ? 8 : 1));
}

int main(int argc, char **argv) {
  if (argc != 8) return 2;
  int q = atoi(argv[1]), K = atoi(argv[2]), L = atoi(argv[3]), last_N = atoi(argv[5]);
  uint64_t threshold = (uint64_t)(atof(argv[4]) * 0x1p64);
  long trials = atol(argv[6]), finished[MOST_N + 2] = {0};
  enum routine routine = NAIVE;
  while (routine < ROUTINES && strcmp(names[routine], argv[7])) routine++;
  if (routine == ROUTINES || last_N > MOST_N || K > last_N) return 2;

  mzed_t *E = q == 256 ? mzed_init(gf2e_init(0x11D), K, last_N) : NULL;
  mzd_t *A = E ? E->x : mzd_init(K, last_N);
  mzp_t *P = mzp_init(K), *Q = mzp_init(last_N);
  int bits = E ? 8 : 1, words = A->width;
  word G[MOST_N][8], element = E ? 0xFF : 1;

  clock_t start = clock();
  for (long trial = 0; trial < trials; trial++) {
    for (int k = 0; k < K; k++)
      for (int w = 0; w < words; w++) G[k][w] = splitmix64();
    int slowest = 0;
    for (int user = 0; user < L; user++) {
      word received[8] = {0};
      for (int n = 0; n < last_N; n++)
        received[n * bits / 64] |= (element * (splitmix64() >= threshold)) << (n * bits % 64);
      for (int k = 0; k < K; k++)
        for (int w = 0; w < words; w++) mzd_row(A, k)[w] = G[k][w] & received[w];
      int packets = needed(A, E, routine, P, Q);
      if (packets > slowest) slowest = packets;
    }
    finished[slowest]++;
  }
  printf("%f", (double)(clock() - start) / CLOCKS_PER_SEC);
  long successes = 0;
  for (int N = K; N <= last_N; N++) printf(" %ld", successes += finished[N]);
  printf("\n");
  return 0;
}
