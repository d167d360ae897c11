#include "station.h"

static const struct section ripple = {14900, -21070, 14900, -21070, 13416};
static const struct section noise = {756, 1512, 756, -21419, 8058};

void condition(struct channel *channel, const volatile uint16_t *samples)
{
    for (int i = 0; i < OVERSAMPLING; i++) {
        int32_t raw = samples[i] & 0xFFF;
        channel->value = biquad(&noise, &channel->noise, biquad(&ripple, &channel->ripple, raw));
        channel->spread = low_pass(channel->spread, absolute(raw - channel->value), 700);
    }
}
