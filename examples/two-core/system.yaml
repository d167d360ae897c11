# Anti-lock braking and power steering on two RV32IMC cores. Their code does not fit into L2 together.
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
