#include "station.h"

/* A service tool links rules in and out while the station runs, so the code does not tell how many there are. */
struct rule { const struct rule *next; int16_t pump, low, high, most_spread; };

struct rule rule_pool[8] = {
    {&rule_pool[1], 0, 200, 3200, 500},
    {&rule_pool[2], 1, 200, 3200, 500},
    {&rule_pool[3], 2, 200, 3200, 500},
    {&rule_pool[4], 3, 150, 2600, 400},
    {0, 3, 0, 3900, 2000},
};
const struct rule *first_rule = rule_pool;

static struct channel currents[PUMPS];
static int32_t alarms[PUMPS], reports;

void monitor_sample(void)
{
    for (int p = 0; p < PUMPS; p++) {
        condition(&currents[p], current_adc[p]);
    }
}

void monitor_check(void)
{
    for (const struct rule *rule = first_rule; rule != 0; rule = rule->next) {
        int p = rule->pump & (PUMPS - 1);
        int broken = currents[p].value < rule->low || currents[p].value > rule->high || currents[p].spread > rule->most_spread;
        alarms[p] = debounce(alarms[p], broken);
    }
}

void monitor_report(void)
{
    uint8_t frame[REPORT_BYTES - 1] = {0x5A, reports, reports >> 8};
    reports = (reports + 1) & 0xFFFF;
    for (int p = 0; p < PUMPS; p++) {
        frame[3 + 2 * p] = clamp(currents[p].value / 16, 0, 255);
        frame[4 + 2 * p] = alarms[p];
    }
    uint32_t crc = 0xFF;
    for (int i = 0; i < COUNT(frame); i++) {
        report_frame[i] = frame[i];
        crc = crc8(crc, frame[i]);
    }
    report_frame[REPORT_BYTES - 1] = ~crc;
}
