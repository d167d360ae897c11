/* The devices, and a cyclic executive for each core. */
#include "station.h"

#define DEVICE __attribute__((section(".device")))

DEVICE volatile uint32_t start_signal, milliseconds;
DEVICE volatile uint16_t pressure_adc[PUMPS][OVERSAMPLING], current_adc[PUMPS][OVERSAMPLING];
DEVICE volatile uint16_t pump_speed[PUMPS];
DEVICE volatile uint8_t report_frame[REPORT_BYTES];

_Noreturn void dispatch(int core)
{
    for (uint32_t release = milliseconds;; release += core == 0 ? 1 : 2) {
        while ((int32_t)(milliseconds - release) < 0) {
        }
        if (core == 0) {
            pump_sample();
            pump_control();
        } else {
            monitor_sample();
            monitor_check();
            monitor_report();
        }
    }
}
