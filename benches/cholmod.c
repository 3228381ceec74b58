/* Times CHOLMOD's analysis, factorisation and solution of the equations that phases.rs exports.
 *
 *     cholmod EQUATIONS REPEATS
 *
 * Forming the normal equations is not timed. Prints one JSON object. */

#include <cholmod.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "cholmod: %s\n", what);
        exit(1);
    }
}

static double next(FILE *file) {
    double value;
    require(fread(&value, sizeof value, 1, file) == 1, "the file of equations is cut short");
    return value;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int count, char **arguments) {
    require(count == 3, "usage: cholmod EQUATIONS REPEATS");
    FILE *file = fopen(arguments[1], "rb");
    require(file != NULL, "cannot open the file of equations");
    cholmod_common common;
    cholmod_start(&common);

    size_t rows = next(file), columns = next(file), entries = next(file), stations = next(file);
    cholmod_triplet *triplets = cholmod_allocate_triplet(columns, rows, entries, 0, CHOLMOD_REAL, &common);
    cholmod_dense *right = cholmod_zeros(columns, 1, CHOLMOD_REAL, &common);
    require(triplets && right, "out of memory");
    for (size_t row = 0; row < rows; row++) {
        double observed = next(file);
        for (size_t terms = next(file); terms > 0; terms--) {
            size_t column = next(file), at = triplets->nnz++;
            double coefficient = next(file);
            require(at < entries && column < columns, "the file of equations is damaged");
            ((int *)triplets->i)[at] = (int)column;
            ((int *)triplets->j)[at] = (int)row;
            ((double *)triplets->x)[at] = coefficient;
            ((double *)right->x)[column] += coefficient * observed;
        }
    }
    cholmod_sparse *transposed = cholmod_triplet_to_sparse(triplets, 0, &common);
    cholmod_sparse *whole = cholmod_aat(transposed, NULL, 0, 1, &common);
    cholmod_sparse *normal = cholmod_copy(whole, 1, 1, &common);
    require(normal && cholmod_sort(normal, &common), "cannot form the normal equations");

    double best = INFINITY;
    cholmod_dense *solution = NULL;
    for (int repeat = 0; repeat == 0 || repeat < atoi(arguments[2]); repeat++) {
        cholmod_free_dense(&solution, &common);
        double start = seconds();
        cholmod_factor *factor = cholmod_analyze(normal, &common);
        cholmod_factorize(normal, factor, &common);
        require(common.status == CHOLMOD_OK, "the factorisation failed");
        solution = cholmod_solve(CHOLMOD_A, factor, right, &common);
        best = fmin(best, seconds() - start);
        cholmod_free_factor(&factor, &common);
    }

    double apart = 0;
    for (size_t station = 0; station < stations; station++) {
        apart = fmax(apart, fabs(((double *)solution->x)[station] - next(file)));
    }
    printf("{\"seconds\": %g, \"apart_ugal\": %g, \"version\": \"%d.%d.%d\"}\n", best, apart,
           CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION, CHOLMOD_SUBSUB_VERSION);
    return 0;
}
