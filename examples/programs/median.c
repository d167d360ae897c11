/* Replaces the outliers of a range scan by the median of their neighbourhood (a Hampel filter). */
#include "../common/fixed.h"

enum { BEAMS = 24, WINDOW = 7 };

int16_t scan[BEAMS] = {812, 809, 805, 2950, 798, 790, 788, 781, 0, 770, 764, 431, 428, 426, 425, 427, 3000, 433, 741, 738, 733, 12, 726, 720};
int16_t cleaned[BEAMS];

static __attribute__((noinline)) int32_t median(int32_t *values)
{
    for (int i = 1; i < WINDOW; i++) {
        int32_t value = values[i];
        int hole = i;
        for (; hole > 0 && values[hole - 1] > value; hole--) {
            values[hole] = values[hole - 1];
        }
        values[hole] = value;
    }
    return values[WINDOW / 2];
}

int main(void)
{
    for (int beam = 0; beam < BEAMS; beam++) {
        int32_t window[WINDOW];
        for (int i = 0; i < WINDOW; i++) {
            window[i] = scan[clamp(beam + i - WINDOW / 2, 0, BEAMS - 1)];
        }
        int32_t middle = median(window);
        for (int i = 0; i < WINDOW; i++) {
            window[i] = absolute(window[i] - middle);
        }
        cleaned[beam] = absolute(scan[beam] - middle) > 4 * median(window) + 10 ? middle : scan[beam];
    }
    return 0;
}
