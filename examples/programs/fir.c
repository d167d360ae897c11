/* Decimates a block of samples by four with a symmetric FIR filter of 32 taps. */
#include "../common/fixed.h"

enum { TAPS = 32, BLOCK = 256, FACTOR = 4 };

uint16_t adc[BLOCK] = {2048, 2831, 3495, 3939, 4095, 3939, 3495, 2831, 2048, 1265, 601, 157, 1, 157, 601, 1265};
int16_t decimated[BLOCK / FACTOR];

static int16_t line[TAPS + BLOCK];
static int32_t offset;
static const int16_t taps[TAPS / 2] = {-21, -60, -84, -52, 78, 273, 387, 221, -301, -974, -1305, -731, 1017, 3642, 6306, 7988};

int main(void)
{
    for (int i = 0; i < TAPS; i++) {
        line[i] = line[BLOCK + i];
    }
    for (int i = 0; i < BLOCK; i++) {
        offset = low_pass(offset, adc[i] * 256, 64);
        line[TAPS + i] = clamp((adc[i] - offset / 256) * 8, -32768, 32767);
    }
    for (int out = 0; out < BLOCK / FACTOR; out++) {
        const int16_t *window = &line[out * FACTOR];
        int32_t sum = 1 << 14;
        for (int tap = 0; tap < TAPS / 2; tap++) {
            sum += taps[tap] * (window[tap] + window[TAPS - 1 - tap]);
        }
        decimated[out] = clamp(sum >> 15, -32768, 32767);
    }
    return 0;
}
