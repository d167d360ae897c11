/* A pumping station: core 0 regulates the pumps, core 1 watches them and reports. Pressures are in kPa. */
#ifndef STATION_H
#define STATION_H

#include "../common/fixed.h"

enum { PUMPS = 4, OVERSAMPLING = 8, REPORT_BYTES = 12 };

extern volatile uint16_t pressure_adc[PUMPS][OVERSAMPLING], current_adc[PUMPS][OVERSAMPLING];
extern volatile uint16_t pump_speed[PUMPS];
extern volatile uint8_t report_frame[REPORT_BYTES];

struct channel { struct delays ripple, noise; int32_t value, spread; };

/* Both cores run this one copy. */
void condition(struct channel *channel, const volatile uint16_t *samples);

void pump_sample(void);
void pump_control(void);
void monitor_sample(void);
void monitor_check(void);
void monitor_report(void);

#endif
