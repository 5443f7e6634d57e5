/* Speed baseline for small systems: the additive triad, doubles, one thread, one member to a vector lane.
 * The step is the module's: RK4, with white noise that takes a detour of random sign. The state stays in registers.
 * The generator is vectorised: xoshiro256+ (Blackman and Vigna 2021) and the Box-Muller transform, by series.
 *   cc -O3 -march=native -fno-math-errno -o triad triad.c -lm
 *   ./triad [member-steps]                          prints nanoseconds per member-step
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef __AVX512F__
#define LANES 8
#else
#define LANES 4
#endif
#define INLINE static inline __attribute__((always_inline))

typedef double V __attribute__((vector_size(8 * LANES)));
typedef uint64_t U __attribute__((vector_size(8 * LANES)));
typedef struct { V x, y1, y2; } State;

static const double eps = .125, B0 = -.75, B1 = -.25, B2 = 1, gamma1 = 4. / 3, gamma2 = 1, dt = .001;
static const uint64_t ONE = 0x3FF0000000000000, FRACTION = 0x000FFFFFFFFFFFFF, SIGN = 0x8000000000000000;

INLINE U next(U *s)
{
    U bits = s[0] + s[3], shifted = s[1] << 17;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= shifted;
    s[3] = s[3] << 45 | s[3] >> 19;
    return bits;
}

/* The logarithm of a number in (0, 1], to 1e-11: its exponent, and 2 atanh((m - 1)/(m + 1)) of its mantissa near 1. */
INLINE V logarithm(V u)
{
    const uint64_t root_half = 0x3FE6A09E667F3BCD;
    U moved = (U)u + (ONE - root_half);
    V exponent = (V)(moved >> 52 | 0x4330000000000000) - (0x1p52 + 1023), m = (V)((moved & FRACTION) + root_half);
    V t = (m - 1) / (m + 1), q = t * t;
    return exponent * M_LN2 + t * (2 + q * (2. / 3 + q * (2. / 5 + q * (2. / 7 + q * (2. / 9 + q * (2. / 11))))));
}

/* Two normal numbers. The angle lies in a quarter of the circle, and two more bits choose the quarter. */
INLINE void normals(U first, U second, V *a, V *b)
{
    V radius = -logarithm(2 - (V)(first >> 12 | ONE));
    for (int l = 0; l < LANES; l++) radius[l] = sqrt(radius[l]);
    V t = ((V)(second >> 12 | ONE) - 1.5) * M_PI_2, q = t * t;
    V sine = t * (1 - q * (1. / 6 - q * (1. / 120 - q * (1. / 5040 - q * (1. / 362880 - q * (1. / 39916800))))));
    V cosine = 1 - q * (.5 - q * (1. / 24 - q * (1. / 720 - q * (1. / 40320 - q * (1. / 3628800)))));
    *a = (V)((U)(radius * (cosine + sine)) ^ (second << 52 & SIGN));
    *b = (V)((U)(radius * (cosine - sine)) ^ (second << 53 & SIGN));
}

INLINE State rate(State u, V w1, V w2)
{
    return (State){B0 / eps * u.y1 * u.y2, B1 / eps * u.x * u.y2 + (w1 - gamma1 / (eps * eps) * u.y1),
                   B2 / eps * u.x * u.y1 + (w2 - gamma2 / (eps * eps) * u.y2)};
}

INLINE State moved(State u, double h, State f) { return (State){u.x + h * f.x, u.y1 + h * f.y1, u.y2 + h * f.y2}; }

int main(int argc, char **argv)
{
    long steps = (argc > 1 ? atol(argv[1]) : 10000000) / LANES;
    const double size1 = sqrt(2 * gamma1 / dt) / eps, size2 = sqrt(2 * gamma2 / dt) / eps;
    U s[4];
    for (int i = 0; i < 4 * LANES; i++) s[i / LANES][i % LANES] = (uint64_t)mrand48() << 32 ^ (uint32_t)mrand48();
    State u = {0};
    V squares = {0}, zero = {0};

    /* Numbers are drawn in blocks, so that their long chains of operations overlap. */
    enum { BLOCK = 64 };
    V z1[BLOCK], z2[BLOCK];
    U signs[BLOCK], angles[BLOCK];
    struct timespec t0, t1;
    clock_gettime(CLOCK_MONOTONIC, &t0);
    for (long done = 0; done < steps; done += BLOCK) {
        for (int k = 0; k < BLOCK; k++) signs[k] = next(s), angles[k] = next(s);
        for (int k = 0; k < BLOCK; k++) normals(signs[k], angles[k], z1 + k, z2 + k);
        for (int k = 0; k < BLOCK; k++) {
            V w1 = size1 * z1[k], b1 = (V)((U)(zero + M_SQRT2 * size1) ^ (signs[k] << 52 & SIGN));
            V w2 = size2 * z2[k], b2 = (V)((U)(zero + M_SQRT2 * size2) ^ (signs[k] << 53 & SIGN));
            State k1 = rate(u, w1 + b1, w2 + b2), k2 = rate(moved(u, dt / 2, k1), w1, w2);
            State k3 = rate(moved(u, dt / 2, k2), w1, w2), k4 = rate(moved(u, dt, k3), w1 - b1, w2 - b2);
            u = moved(moved(moved(moved(u, dt / 6, k1), dt / 3, k2), dt / 3, k3), dt / 6, k4);
        }
        squares += u.x * u.x;
    }
    clock_gettime(CLOCK_MONOTONIC, &t1);
    double square = 0;
    for (int l = 0; l < LANES; l++) square += squares[l] * BLOCK / steps / LANES;
    fprintf(stderr, "mean square of x: %.3f\n", square);
    printf("%.2f\n", ((t1.tv_sec - t0.tv_sec) * 1e9 + t1.tv_nsec - t0.tv_nsec) / (steps * LANES));
}
