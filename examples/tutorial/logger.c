/* One task on another core. It checksums each record of a list. */
#include <stdint.h>

struct record {
    struct record *next;
    uint8_t bytes[16];
    uint32_t checksum;
};

struct record pool[8] = {{.next = &pool[1]}, {.next = &pool[2]}, {.next = &pool[3]}};
struct record *pending = pool;

void seal(void)
{
    for (struct record *record = pending; record; record = record->next) {
        uint32_t hash = 0;
        for (int round = 0; round < 4; round++) {
#pragma GCC unroll 16
            for (int i = 0; i < 16; i++) {
                hash += ((volatile uint8_t *)record->bytes)[i];
                hash += hash << 10;
                hash ^= hash >> 6;
                hash = hash << 5 | hash >> 27;
                hash += hash << 3;
                hash ^= hash >> 11;
                hash += hash << 15;
            }
        }
        record->checksum = hash;
    }
}
