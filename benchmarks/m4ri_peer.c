/* The same Monte Carlo with M4RI (q = 2) or M4RIE (q = 256): one elimination for each user.
 *
 * Usage: m4ri_peer Q K L EPSILON LAST_N TRIALS ROUTINE LAYOUT
 * Prints the seconds taken, then the successes for N = K ... LAST_N.
 *
 * Packets are columns, so the last pivot's column tells when a user decodes, and one elimination
 * answers every N. Lost columns are either "zeroed" or "removed": the first is less work here, and
 * the second suits routines that take several pivots at once. Nothing is allocated between trials.
 */
#include <m4ri/m4ri.h>
#include <m4rie/m4rie.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum routine { NAIVE, TABLES, PLE_NAIVE, PLE, ROUTINES };
static const char *const names[ROUTINES] = {"naive", "tables", "ple_naive", "ple"};

static int K, last_N, bits;
static uint64_t threshold, state = 2018;
static mzd_t *G, *A, *held; /* the code, a user's matrix, and its packets as rows */
static mzed_t *E;           /* A over GF(256) */

static inline uint64_t splitmix64(void) {
  uint64_t x = state += 0x9E3779B97F4A7C15u;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9u;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EBu;
  return x ^ (x >> 31);
}

static void draw_code(void) {
  for (int row = 0; row < G->nrows; row++) {
    word *words = mzd_row(G, row);
    for (int w = 0; w < G->width; w++) words[w] = splitmix64();
    words[G->width - 1] &= G->high_bitmask;
  }
}

static void zero_losses(void) {
  int words = A->width;
  word received[words], element = E ? 0xFF : 1;
  memset(received, 0, sizeof received);
  for (unsigned at = 0; at < (unsigned)(last_N * bits); at += bits)
    received[at / 64] |= (element * (splitmix64() >= threshold)) << at % 64;
  for (int k = 0; k < K; k++) {
    word *to = mzd_row(A, k), *from = mzd_row(G, k);
    for (int w = 0; w < words; w++) to[w] = from[w] & received[w];
  }
}

/* Over GF(2), G holds a packet in each row, and the library transposes those that arrived. */
static void remove_losses(int *packet_of) {
  int count = 0;
  for (int n = 0; n < last_N; n++) packet_of[count] = n, count += splitmix64() >= threshold;
  if (E) {
    for (int k = 0; k < K; k++) {
      uint8_t *to = (uint8_t *)mzd_row(A, k), *from = (uint8_t *)mzd_row(G, k);
      for (int n = 0; n < count; n++) to[n] = from[packet_of[n]];
      memset(to + count, 0, last_N - count);
    }
    return;
  }
  for (int n = 0; n < last_N; n++) {
    word *to = mzd_row(held, n), *from = mzd_row(G, packet_of[n < count ? n : 0]);
    for (int w = 0; w < held->width; w++) to[w] = n < count ? from[w] : 0;
  }
  mzd_transpose(A, held);
}

/* The column that brings the rank to K, or -1. */
static int last_pivot(enum routine routine, mzp_t *P, mzp_t *Q) {
  int rank, at = 0;
  switch (routine) {
  case NAIVE: rank = E ? mzed_echelonize_naive(E, 0) : mzd_echelonize_naive(A, 0); break;
  case TABLES: rank = E ? mzed_echelonize_newton_john(E, 0) : mzd_echelonize_m4ri(A, 0, 0); break;
  case PLE_NAIVE: rank = E ? mzed_ple_naive(E, P, Q) : _mzd_ple_naive(A, P, Q); break;
  default: rank = E ? mzed_ple(E, P, Q) : mzd_ple(A, P, Q, 0);
  }
  if (rank < K) return -1;
  if (routine >= PLE_NAIVE) return Q->values[K - 1];
  const word *words = mzd_row(A, K - 1);
  while (!words[at]) at++;
  return (64 * at + __builtin_ctzll(words[at])) >> (E ? 3 : 0);
}

int main(int argc, char **argv) {
  if (argc != 9) return 2;
  int q = atoi(argv[1]), L = atoi(argv[3]), removed = !strcmp(argv[8], "removed");
  K = atoi(argv[2]), last_N = atoi(argv[5]), bits = q == 256 ? 8 : 1;
  threshold = (uint64_t)(atof(argv[4]) * 0x1p64);
  enum routine routine = NAIVE;
  while (routine < ROUTINES && strcmp(names[routine], argv[7])) routine++;
  if (routine == ROUTINES || K > last_N) return 2;

  E = q == 256 ? mzed_init(gf2e_init(0x11D), K, last_N) : NULL;
  A = E ? E->x : mzd_init(K, last_N), held = mzd_init(last_N, K);
  G = removed && !E ? mzd_init(last_N, K) : mzd_init(K, A->ncols);
  mzp_t *P = mzp_init(K), *Q = mzp_init(last_N);
  long trials = atol(argv[6]), *finished = calloc(last_N + 2, sizeof *finished);
  int packet_of[last_N];
  for (int n = 0; n < last_N; n++) packet_of[n] = n;

  clock_t start = clock();
  for (long trial = 0; trial < trials; trial++) {
    draw_code();
    int slowest = 0;
    for (int user = 0; user < L && slowest <= last_N; user++) {
      removed ? remove_losses(packet_of) : zero_losses();
      int pivot = last_pivot(routine, P, Q), packets = 1 + (pivot < 0 ? last_N : packet_of[pivot]);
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
