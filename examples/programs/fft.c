/* The strongest tone in 128 samples of vibration, by a radix-2 FFT in fixed point. */
#include "../common/fixed.h"

enum { STAGES = 7, POINTS = 1 << STAGES };

int16_t samples[POINTS] = {[40] = 3000, 9000, 14000, 9000, -2000, -12000, -15000, -8000, 3000, 12000, 13000, 6000, -4000, -9000, -5000};
int32_t peak_bin, peak_level;

static struct { int32_t real, imaginary; } bins[POINTS];

int main(void)
{
    for (int i = 0; i < POINTS; i++) {
        int reversed = 0;
        for (int bit = 0; bit < STAGES; bit++) {
            reversed = reversed << 1 | (i >> bit & 1);
        }
        bins[reversed].real = q15(samples[i], (32768 - cosine(i * (65536 / POINTS))) / 2);
        bins[reversed].imaginary = 0;
    }
    for (int stage = 0; stage < STAGES; stage++) {
        for (int pair = 0; pair < POINTS / 2; pair++) {
            int within = pair & ((1 << stage) - 1), top = 2 * pair - within, bottom = top + (1 << stage);
            int32_t angle = -(within << (15 - stage)), c = cosine(angle), s = sine(angle);
            int32_t real = q15(bins[bottom].real, c) - q15(bins[bottom].imaginary, s);
            int32_t imaginary = q15(bins[bottom].real, s) + q15(bins[bottom].imaginary, c);
            bins[bottom].real = (bins[top].real - real) / 2;
            bins[bottom].imaginary = (bins[top].imaginary - imaginary) / 2;
            bins[top].real = (bins[top].real + real) / 2;
            bins[top].imaginary = (bins[top].imaginary + imaginary) / 2;
        }
    }
    peak_level = 0;
    for (int i = 1; i < POINTS / 2; i++) {
        int32_t level = square_root(bins[i].real * bins[i].real + bins[i].imaginary * bins[i].imaginary);
        if (level > peak_level) {
            peak_level = level;
            peak_bin = i;
        }
    }
    return 0;
}
