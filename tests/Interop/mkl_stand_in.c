/* Stands in for oneMKL's mkl_rt. It has the same exported names, and keeps the rules on the order of calls that Intel's
   reference states. It is a machine without Intel's OpenMP library: using the default threading layer ends the process.

   STAND_IN_LOG      the file to which each call is added
   STAND_IN_STARTED  if set, other software has already computed with the threaded layer
   STAND_IN_FAULTY   if set, products are wrong */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NO_LAYER = -1, INTEL = 0, SEQUENTIAL = 1 };
enum { BRANCH_OFF = 1, AVX512_MIC = 11, UNSUPPORTED_BRANCH = -3, MODE_CHANGE_FAILURE = -8 };

static int layer = NO_LAYER, branch = BRANCH_OFF, computed;

static void record(const char *name, int value)
{
    FILE *log = fopen(getenv("STAND_IN_LOG"), "a");
    fprintf(log, "%s %d\n", name, value);
    fclose(log);
    if (getenv("STAND_IN_STARTED")) {
        layer = INTEL;
        computed = 1;
    }
}

static void enter(const char *name, int value)
{
    record(name, value);
    if (layer != SEQUENTIAL && !getenv("STAND_IN_STARTED")) {
        fprintf(stderr, "FATAL ERROR: %s needs the threading layer, and OpenMP is missing.\n", name);
        _Exit(2);
    }
}

int MKL_Set_Threading_Layer(int wanted)
{
    record("MKL_Set_Threading_Layer", wanted);
    return layer == NO_LAYER ? (layer = wanted) : layer;
}

void MKL_Set_Num_Threads(int count) { enter("MKL_Set_Num_Threads", count); }

int MKL_Set_Num_Threads_Local(int count)
{
    enter("MKL_Set_Num_Threads_Local", count);
    return 0;
}

int MKL_CBWR_Set(int wanted)
{
    enter("MKL_CBWR_Set", wanted);
    if (computed) return MODE_CHANGE_FAILURE;
    if (wanted == AVX512_MIC) return UNSUPPORTED_BRANCH;
    branch = wanted;
    return 0;
}

int MKL_CBWR_Get(int option)
{
    enter("MKL_CBWR_Get", option);
    return branch;
}

void dgemm_(const char *turn_a, const char *turn_b, const int *m, const int *n, const int *k, const double *alpha,
            const double *a, const int *lda, const double *b, const int *ldb, const double *beta, double *c, const int *ldc)
{
    enter("dgemm", 0);
    computed = 1;
    for (int j = 0; j < *n; j++)
        for (int i = 0; i < *m; i++) {
            double sum = 0;
            for (int t = 0; t < *k; t++)
                sum += a[*turn_a == 'N' ? i + t * *lda : t + i * *lda] * b[*turn_b == 'N' ? t + j * *ldb : j + t * *ldb];
            c[i + j * *ldc] = *alpha * sum + (*beta == 0 ? 0 : *beta * c[i + j * *ldc]);
        }
    if (getenv("STAND_IN_FAULTY")) c[0] += 1;
}

static void rotate(double *x, double *y, int count, int stride, double cosine, double sine)
{
    for (int i = 0; i < count * stride; i += stride) {
        double first = x[i];
        x[i] = cosine * first - sine * y[i];
        y[i] = sine * first + cosine * y[i];
    }
}

/* Jacobi's method on a full, packed matrix. The eigenvalues are not sorted, which the self-test does not need. */
void dsyevd_(const char *job, const char *triangle, const int *order, double *a, const int *lda, double *values,
             double *work, const int *work_count, int *integers, const int *integer_count, int *info)
{
    enter("dsyevd", 0);
    int n = *order;
    memcpy(work, a, sizeof(double) * n * n);
    for (int i = 0; i < n * n; i++) a[i] = i % (n + 1) == 0;
    for (int sweep = 0; sweep < 20; sweep++)
        for (int p = 0; p < n; p++)
            for (int q = p + 1; q < n; q++) {
                if (work[p + q * n] == 0) continue;
                double angle = atan(2 * work[p + q * n] / (work[q + q * n] - work[p + p * n])) / 2;
                rotate(work + p * n, work + q * n, n, 1, cos(angle), sin(angle));
                rotate(work + p, work + q, n, n, cos(angle), sin(angle));
                rotate(a + p * n, a + q * n, n, 1, cos(angle), sin(angle));
            }
    for (int i = 0; i < n; i++) values[i] = work[i + i * n];
    *info = 0;
}
