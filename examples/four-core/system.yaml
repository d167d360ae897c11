# Braking, steering, the traction battery and cruise control on four RV32IMC cores that share one L2.
version: 1
platform:
  clock: 100MHz
  pipeline: in-order
  l1i: {size: 256, ways: 4, line: 32}
  l2: {size: 4KiB, ways: 4, line: 32}
  latency: {l1: 1, l2: 6, memory: 30}

chains:
  - name: braking
    core: 0
    trigger: event
    period: 1ms
    deadline: 500us
    tasks:
      - name: sample
        elf: braking.elf
        entry: brake_sample
        volatile:
          - {at: tooth_period, element_size: 2, min: 400, max: 60000}
          - {at: pedal_travel, element_size: 2, min: 0, max: 4095}
      - {name: filter, elf: braking.elf, entry: brake_filter}
      - {name: control, elf: braking.elf, entry: brake_control}
      - name: actuate
        elf: braking.elf
        entry: brake_actuate
        volatile:
          - {at: caliper_pressure, element_size: 2, min: 0, max: 2500}

  - name: steering
    core: 1
    trigger: time
    period: 2ms
    phase: 100us
    deadline: 1ms
    tasks:
      - name: sample
        elf: steering.elf
        entry: steer_sample
        offset: 0
        volatile:
          - {at: torque_adc, element_size: 2, min: 0, max: 4095}
          - {at: resolver_adc, element_size: 2, min: -2047, max: 2047}
      - {name: filter, elf: steering.elf, entry: steer_filter, offset: 200us}
      - name: control
        elf: steering.elf
        entry: steer_control
        offset: 400us
        volatile:
          - {at: road_speed, min: 0, max: 7000}
      - {name: actuate, elf: steering.elf, entry: steer_actuate, offset: 600us}

  # These two share a core. Both are released together, and the lower priority number runs first.
  - name: battery
    core: 2
    trigger: event
    period: 2ms
    priority: 1
    deadline: 1ms
    tasks:
      - name: sample
        elf: battery.elf
        entry: battery_sample
        volatile:
          - {at: cell_adc, element_size: 2, min: 0, max: 4095}
          - {at: pack_current, min: -20000, max: 20000}
      - {name: estimate, elf: battery.elf, entry: battery_estimate}
      - {name: limit, elf: battery.elf, entry: battery_limit}

  - name: cooling
    core: 2
    trigger: event
    period: 2ms
    priority: 2
    deadline: 1ms
    tasks:
      - name: sample
        elf: battery.elf
        entry: cooling_sample
        volatile:
          - {at: thermistor_adc, element_size: 2, min: 0, max: 4095}
      - {name: control, elf: battery.elf, entry: cooling_control}

  - name: cruise
    core: 3
    trigger: event
    period: 4ms
    phase: 500us
    deadline: 2ms
    tasks:
      - {name: sample, elf: cruise.elf, entry: cruise_sample, volatile: [radar_echo]}
      - {name: track, elf: cruise.elf, entry: cruise_track}
      - name: control
        elf: cruise.elf
        entry: cruise_control
        volatile:
          - {at: own_speed, min: 0, max: 7000}
          - {at: set_speed, min: 800, max: 5000}
      - {name: actuate, elf: cruise.elf, entry: cruise_actuate}
