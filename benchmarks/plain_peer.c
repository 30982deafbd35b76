/* The same Monte Carlo in plain C: each user eliminates, with a whole row in one register.
 *
 * Usage: plain_peer Q K L EPSILON LAST_N TRIALS LAYOUT, for Q of 2 or 256 and LAST_N up to 32.
 * Prints the seconds taken, then the successes for N = K ... LAST_N. With no arguments, it prints
 * how it multiplies bytes.
 *
 * A register holds one of the "packets", which a user absorbs until its rank is K, or one of the
 * "rows", a source packet's coefficients in all packets. GF(256) is reduced by 0x11b, as GFNI does
 * it; fields of one size are isomorphic, so the probabilities are the same.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif

enum { MOST = 32 };
typedef uint8_t bytes __attribute__((vector_size(MOST)));

static int K, last_N;
static uint64_t threshold, state = 2018;
static uint8_t inverse[256], product[256][256];
static uint32_t bit_code[MOST];
static bytes byte_code[MOST];

static inline uint64_t splitmix64(void) {
  uint64_t x = state += 0x9E3779B97F4A7C15u;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9u;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EBu;
  return x ^ (x >> 31);
}

#if defined(__AVX2__) && defined(__GFNI__)
#define METHOD "GFNI"
static inline bytes times(uint8_t c, bytes row) {
  return (bytes)_mm256_gf2p8mul_epi8(_mm256_set1_epi8(c), (__m256i)row);
}
#elif defined(__AVX2__)
#define METHOD "byte shuffles"
#define SHUFFLES
static bytes by_nibble[256][2];
static inline bytes times(uint8_t c, bytes row) {
  return (bytes)(_mm256_shuffle_epi8((__m256i)by_nibble[c][0], (__m256i)(row & 15)) ^
                 _mm256_shuffle_epi8((__m256i)by_nibble[c][1], (__m256i)(row >> 4)));
}
#else
#define METHOD "a table of products"
static inline bytes times(uint8_t c, bytes row) {
  for (int at = 0; at < MOST; at++) row[at] = product[c][row[at]];
  return row;
}
#endif

static inline uint32_t nonzero(bytes row) {
#ifdef __AVX2__
  return ~_mm256_movemask_epi8((__m256i)(row == 0));
#else
  uint32_t places = 0;
  for (int at = 0; at < MOST; at++) places |= (uint32_t)(row[at] != 0) << at;
  return places;
#endif
}

static void tabulate(void) {
  for (int c = 0; c < 256; c++)
    for (int d = 0; d < 256; d++) {
      for (int bit = 0, term = c; bit < 8; bit++, term = term << 1 ^ (term >> 7) * 0x11B)
        product[c][d] ^= (d >> bit & 1) * term;
      if (product[c][d] == 1) inverse[c] = d;
    }
#ifdef SHUFFLES
  for (int c = 0; c < 256; c++)
    for (int at = 0; at < MOST; at++)
      by_nibble[c][0][at] = product[c][at & 15], by_nibble[c][1][at] = product[c][(at & 15) << 4];
#endif
}

static inline void draw_code(int q, int count, int length) {
  for (int n = 0; n < count; n++)
    if (q == 2) bit_code[n] = splitmix64() >> (64 - length);
    else
      for (int at = 0; at < length; at += 8) {
        uint64_t word = splitmix64() >> 8 * (at + 8 > length ? at + 8 - length : 0);
        memcpy((uint8_t *)&byte_code[n] + at, &word, 8);
      }
}

static inline uint32_t draw_received(void) {
  uint32_t received = 0;
  for (int n = 0; n < last_N; n++) received |= (uint32_t)(splitmix64() >= threshold) << n;
  return received;
}

/* Each of these four returns the packets that one user needs, or more than last_N. */

static inline int bits_by_packet(void) {
  uint32_t basis[MOST], pivot[MOST];
  for (int n = 0, rank = 0; n < last_N; n++) {
    if (splitmix64() < threshold) continue;
    uint32_t left = bit_code[n];
    for (int k = 0; k < rank; k++) left ^= basis[k] & -(uint32_t)((left & pivot[k]) != 0);
    basis[rank] = left, pivot[rank] = left & -left;
    if ((rank += left != 0) == K) return n + 1;
  }
  return last_N + 1;
}

static inline int bytes_by_packet(void) {
  bytes basis[MOST];
  for (int n = 0, rank = 0, pivot[MOST]; n < last_N; n++) {
    if (splitmix64() < threshold) continue;
    bytes left = byte_code[n]; /* the basis stays reduced, so these steps need not wait in turn */
    for (int k = 0; k < rank; k++) left ^= times(byte_code[n][pivot[k]], basis[k]);
    if (!nonzero(left)) continue;
    if (rank + 1 == K) return n + 1;
    int at = pivot[rank] = __builtin_ctz(nonzero(left));
    left = times(inverse[left[at]], left);
    for (int k = 0; k < rank; k++) basis[k] ^= times(basis[k][at], left);
    basis[rank++] = left;
  }
  return last_N + 1;
}

static inline int bits_by_row(void) {
  uint32_t rows[MOST], received = draw_received(), pivots = 0;
  for (int k = 0; k < K; k++) rows[k] = bit_code[k] & received;
  for (int k = 0; k < K; k++) {
    uint32_t row = rows[k], pivot = row & -row;
    if (!row) return last_N + 1;
    pivots |= pivot;
    for (int j = k + 1; j < K; j++) rows[j] ^= row & -(uint32_t)((rows[j] & pivot) != 0);
  }
  return 32 - __builtin_clz(pivots);
}

static inline int bytes_by_row(void) {
  bytes rows[MOST];
  uint32_t received = draw_received(), pivots = 0;
  for (int k = 0; k < K; k++) rows[k] = byte_code[k];
  for (int k = 0; k < K; k++) {
    uint32_t usable = nonzero(rows[k]) & received;
    if (!usable) return last_N + 1;
    int at = __builtin_ctz(usable);
    bytes row = times(inverse[rows[k][at]], rows[k]);
    pivots |= 1u << at;
    for (int j = k + 1; j < K; j++) rows[j] ^= times(rows[j][at], row);
  }
  return 32 - __builtin_clz(pivots);
}

int main(int argc, char **argv) {
  if (argc == 1) return puts(METHOD) < 0;
  if (argc != 8) return 2;
  int q = atoi(argv[1]), L = atoi(argv[3]), by_row = !strcmp(argv[7], "rows");
  K = atoi(argv[2]), last_N = atoi(argv[5]), threshold = (uint64_t)(atof(argv[4]) * 0x1p64);
  if (K > last_N || last_N > MOST) return 2;
  long trials = atol(argv[6]), finished[MOST + 2] = {0};
  tabulate();

  clock_t start = clock();
  for (long trial = 0; trial < trials; trial++) {
    by_row ? draw_code(q, K, last_N) : draw_code(q, last_N, K);
    int slowest = 0;
    for (int user = 0; user < L && slowest <= last_N; user++) {
      int packets = q == 2 ? (by_row ? bits_by_row() : bits_by_packet())
                           : (by_row ? bytes_by_row() : bytes_by_packet());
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
