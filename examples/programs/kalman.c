/* A Kalman filter of position, speed and acceleration in a plane, with two position fixes a job. */
#include "../common/real.h"

enum { STATES = 6, FIXES = 2 };
typedef float matrix[STATES][STATES];

float fixes[FIXES][2] = {{1.2f, -0.4f}, {1.3f, -0.5f}};
float state[STATES];
matrix covariance = {{9}, {0, 9}, {0, 0, 4}, {0, 0, 0, 4}, {0, 0, 0, 0, 1}, {0, 0, 0, 0, 0, 1}};

static const matrix model = {
    {1, 0, 0.1f, 0, 0.005f, 0}, {0, 1, 0, 0.1f, 0, 0.005f}, {0, 0, 1, 0, 0.1f, 0}, {0, 0, 0, 1, 0, 0.1f}, {0, 0, 0, 0, 0.95f, 0}, {0, 0, 0, 0, 0, 0.95f},
};
static const float drift[STATES] = {0.001f, 0.001f, 0.01f, 0.01f, 0.2f, 0.2f};

INLINE float dot(const float *a, const float *b)
{
    float sum = 0;
#pragma GCC unroll 6
    for (int i = 0; i < STATES; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static __attribute__((noinline)) void predict(void)
{
    matrix half;
#pragma GCC unroll 6
    for (int row = 0; row < STATES; row++) {
        /* The model is upper triangular, so a row needs none of those that have been replaced. */
        state[row] = dot(model[row], state);
#pragma GCC unroll 6
        for (int column = 0; column < STATES; column++) {
            half[row][column] = dot(model[row], covariance[column]);
        }
    }
#pragma GCC unroll 6
    for (int row = 0; row < STATES; row++) {
#pragma GCC unroll 6
        for (int column = 0; column <= row; column++) {
            covariance[row][column] = covariance[column][row] = dot(half[row], model[column]);
        }
        covariance[row][row] += drift[row];
    }
}

static __attribute__((noinline)) void correct(int axis, float measured)
{
    float surprise = measured - state[axis], spread = covariance[axis][axis] + 0.25f, gain[STATES];
    if (surprise * surprise > 16 * spread) {
        return;
    }
    for (int i = 0; i < STATES; i++) {
        gain[i] = covariance[i][axis] / spread;
        state[i] += gain[i] * surprise;
    }
#pragma GCC unroll 6
    for (int row = 0; row < STATES; row++) {
#pragma GCC unroll 6
        for (int column = 0; column < STATES; column++) {
            covariance[row][column] -= gain[row] * gain[column] * spread;
        }
    }
}

int main(void)
{
    for (int i = 0; i < FIXES; i++) {
        predict();
        correct(0, fixes[i][0]);
        correct(1, fixes[i][1]);
    }
    return 0;
}
