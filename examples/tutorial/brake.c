/* Three tasks that a timer releases one after the other. */
#include <stdint.h>

enum { SAMPLES = 32, TAPS = 32 };

volatile int32_t wheel_sensor;
volatile int32_t valve;

int32_t taps[TAPS];
int32_t history[SAMPLES + TAPS];
int32_t speed[SAMPLES];

void sense(void)
{
    for (int i = 0; i < TAPS; i++) {
        history[i] = history[SAMPLES + i];
    }
    for (int i = 0; i < SAMPLES; i++) {
        history[TAPS + i] = wheel_sensor & 0xFFF;
    }
}

/* Unrolled, the loop's body is too long for L1, so it runs from L2. */
void filter(void)
{
    for (int i = 0; i < SAMPLES; i++) {
        int32_t sum = 0;
#pragma GCC unroll 32
        for (int k = 0; k < TAPS; k++) {
            sum += ((volatile int32_t *)taps)[k] * ((volatile int32_t *)history)[i + k];
        }
        speed[i] = sum >> 15;
    }
}

void actuate(void)
{
    valve = speed[0] - speed[SAMPLES - 1] > 100;
}
