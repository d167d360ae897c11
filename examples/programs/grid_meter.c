/* A three-phase meter: locks on to the grid, and sums power and the low harmonics over 32 samples. */
#include "../common/real.h"

enum { SAMPLES = 32, PHASES = 3, HARMONICS = 4 };

int16_t waveform[SAMPLES] = {
    0, 634, 1244, 1806, 2298, 2702, 3003, 3150, 3190, 3150, 3003, 2702, 2298, 1806, 1244, 634,
    0, -634, -1244, -1806, -2298, -2702, -3003, -3150, -3190, -3150, -3003, -2702, -2298, -1806, -1244, -634,
};
float load[PHASES] = {0.04f, 0.05f, 0.03f};
struct result { float volts, watts, distortion; } results[PHASES];

static struct lock { float in_phase, quadrature, angle, step; } locks[PHASES];

int main(void)
{
    for (int p = 0; p < PHASES; p++) {
        struct lock *lock = &locks[p];
        float squares = 0, watts = 0, real[HARMONICS] = {0, 0, 0, 0}, imaginary[HARMONICS] = {0, 0, 0, 0};
        for (int i = 0; i < SAMPLES; i++) {
            float volts = 0.1f * waveform[(i + 11 * p) % SAMPLES], step = 2 * PI / SAMPLES + lock->step;
            lock->in_phase += step * (1.41f * (volts - lock->in_phase) - lock->quadrature);
            lock->quadrature += step * lock->in_phase;
            float c = cos_of(lock->angle), s = sin_of(lock->angle);
            float lag = limit((lock->quadrature * c - lock->in_phase * s) / 325, -1, 1);
            lock->step = limit(lock->step + 0.002f * lag, -0.02f, 0.02f);
            lock->angle = wrap(lock->angle + step + 0.08f * lag);
            squares += volts * volts;
            watts += volts * volts * load[p];

            /* Each odd harmonic is the one before it, turned by twice the angle. */
            float twice_c = c * c - s * s, twice_s = 2 * s * c;
#pragma GCC unroll 4
            for (int h = 0; h < HARMONICS; h++) {
                real[h] += volts * c;
                imaginary[h] += volts * s;
                float turned = c * twice_c - s * twice_s;
                s = s * twice_c + c * twice_s;
                c = turned;
            }
        }
        float rest = 0;
        for (int h = 1; h < HARMONICS; h++) {
            rest += real[h] * real[h] + imaginary[h] * imaginary[h];
        }
        results[p] = (struct result){root(squares / SAMPLES), watts / SAMPLES, root(rest / (real[0] * real[0] + imaginary[0] * imaginary[0] + 1))};
    }
    return 0;
}
