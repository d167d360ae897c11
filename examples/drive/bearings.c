/* Looks for the tones of a worn bearing, and slows the machine when they grow. */
#include "drive.h"

enum { TONES = 6 };

static float samples[WINDOW], levels[TONES];

/* In cycles per window. */
static const float tones[TONES] = {3.1f, 4.9f, 6.2f, 9.8f, 14.7f, 19.6f};

void bearing_sample(void)
{
    for (int i = 0; i < WINDOW; i++) {
        float from_middle = (i - (WINDOW - 1) / 2.0f) / (WINDOW / 2);
        samples[i] = vibration_adc[i] * (1 - from_middle * from_middle) / 2048;
    }
}

/* Goertzel's recurrence gives the strength of one tone. */
void bearing_assess(void)
{
    float worst = 0;
    for (int t = 0; t < TONES; t++) {
        float twice_cos = 2 * rotation_by(tones[t] * (2 * PI / WINDOW)).cos, last = 0, before = 0;
        for (int i = 0; i < WINDOW; i++) {
            float next = samples[i] + twice_cos * last - before;
            before = last;
            last = next;
        }
        levels[t] += 0.05f * (root(magnitude(last * last + before * before - twice_cos * last * before)) - levels[t]);
        worst = levels[t] > worst ? levels[t] : worst;
    }
    speed_percent = (int32_t)limit(130 - 15 * worst, 10, 100);
}
